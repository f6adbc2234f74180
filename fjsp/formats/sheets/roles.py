"""This module tells a column's role from its header, in the spellings and languages that are met most.

The core spellings tell the header of a single table, and take a word such as "part" for the job. The others tell apart
all that a planner's tables hold.
"""

import re
from collections.abc import Mapping
from functools import lru_cache

from fjsp.errors import nearest
from fjsp.formats.sheets.durations import PER_PIECE, UNITS
from fjsp.formats.sheets.headers import bare_spellings, spaced

# Without spaces or accents. Where two columns could play one role, the earlier spelling wins.
_CORE_SPELLINGS = {
    "job": "job j workorder productionorder wo order auftrag lot batch part product item workpiece "
    "commande ordre trabajo pedido orden lavoro commessa ordine tarefa ordem 工件 订单 作业 ジョブ заказ деталь",
    "operation": "operation op oper o task process activity arbeitsgang vorgang operacion operazione operacao "
    "tache 工序 工程 операция",
    "sequence": "sequence seq operationsequence opseq operationorder step stage position pos schritt etape paso",
    "machine": "machine m mach mc eligiblemachine resource workcenter workcentre workstation station equipment "
    "maschine arbeitsplatz ressource maquina macchina 机器 设备 機械 станок",
    "time": "processingtime processtime proctime duration dur time timerequired operationtime optime runtime "
    "cycletime machiningtime p pt t minute min hour second dauer zeit bearbeitungszeit duree temps tiempo duracion "
    "tempo durata duracao 加工时间 加工时长 时间 時間 время",
}
_CORE_ROLES = {word: (role, rank) for role, words in _CORE_SPELLINGS.items() for rank, word in enumerate(words.split())}

# Without spaces or accents, units, "per piece", or a word for date or time beside another. The earlier spelling wins.
_SPELLINGS = {
    "order": "order job workorder productionorder manufacturingorder shoporder salesorder wo so mo lot batch auftrag "
    "fertigungsauftrag commande ordre of pedido orden ordine commessa ordem 订单 工单 заказ",
    "product": "product part item article sku material produkt artikel teil produit piece reference producto articulo "
    "pieza prodotto articolo produto 产品 物料 製品 изделие",
    "quantity": "quantity qty orderquantity orderqty quantityordered pieces pcs menge anzahl stuckzahl quantite qte "
    "cantidad quantita quantidade 数量 количество totalquantity totalqty ordersize orderedquantity orderedqty "
    "qtyordered auftragsmenge bestellmenge sollmenge lotsize batchsize losgroße losgrosse 批量",
    "lot": "lotsize transferlot transferlotsize transferbatch batchsize losgroße losgrosse tailledelot 批量",
    "done": "quantitydone qtydone done donequantity doneqty piecesdone completedquantity completedqty "
    "quantitycompleted qtycompleted producedquantity producedqty quantityproduced qtyproduced produced gutmenge "
    "finishedquantity finishedqty quantityfinished qtyfinished quantitymade qtymade piecesmade "
    "istmenge fertigmenge quantitefaite cantidadhecha 完成数量",
    "status": "status state orderstatus zustand etat statut estado stato 状态 статус",
    "note": "description operationdescription stepdescription beschreibung bezeichnung descripcion descrizione 描述",
    "started": "started actualstart start began begun begin from istbeginn beginn debut inicio inizio 开始",
    "ended": "ended actualend finished actualfinish end finish to istende ende fin fine 结束",
    "start": "start pinnedstart fixedstart starts beginn debut inicio inizio 开始",
    "not_before": "notbefore earlieststart release material materialready fruhesterstart pasavant",
    "release": "release released earlieststart ready arrival availablefrom notbefore freigabe fruhesterstart lancement "
    "disponibilite liberation liberacion lanzamiento rilascio liberacao 释放 下达 投产 到达 запуск",
    "due": "due dueby deadline delivery ship promised required needby liefertermin liefer termin fallig falligkeit "
    "endtermin echeance livraison delai entrega vencimiento consegna scadenza prazo 交货期 交期 交货 納期 срок",
    "weight": "weight priorityweight tardinessweight importance gewicht gewichtung poids peso 权重 重み вес",
    "after": "after waitsfor afterorder afterorders predecessor predecessors dependson nach vorganger wartetauf apres "
    "predecesseur despues predecesor dopo 前置订单",
    "step": "step sequence seq operationsequence opseq operation op oper position pos task arbeitsgang vorgang schritt "
    "ag etape paso operacion fase operazione operacao etapa 工序 工程 операция",
    "centre": "workcentre workcenter wc workstation machinegroup resourcegroup group department cell arbeitsplatz "
    "arbeitsplatzgruppe maschinengruppe postedetravail postedecharge poste centredetravail centredecharge "
    "centrodetrabajo centrodilavoro centrodetrabalho 工作中心 участок",
    "machine": "machine machines resource equipment maschine ressource maquina macchina 机器 设备 機械 станок",
    "resource": "resource name person worker employee operator tool crew mitarbeiter werkzeug ressource",
    "skills": "skills skill qualifications qualification qualifikationen competences habilidades",
    "count": "count number quantity qty headcount people anzahl nombre cantidad",
    "units": "count machinecount numberofmachines noofmachines nrofmachines nummachines parallelmachines "
    "identicalmachines quantity qty anzahl anzahlmaschinen maschinenanzahl nombredemachines quantite cantidad "
    "numerodemaquinas quantita quantidade 台数 数量 количество",
    "date": "date datum fecha data 日期 дата holidaydate day tag jour dia giorno holiday feiertag",
    "needs": "needs requires benotigt",
    "setup_needs": "needsforsetup setupneeds requiresforsetup",
    "who": "who resources person people operator worker wer",
    "setup": "setup rust rusten rustzeit reglage preparation preparacion "
    "attrezzaggio preparacao 准备 换模 段取り наладка",
    "run": "run cycle processing process machining operationtime time duration stuckzeit zeit bearbeitungszeit "
    "bearbeitung laufzeit dauer te temps duree "
    "execution tiempo ejecucion duracion tempo durata 加工 单件工时 工时 时间 время",
    "lag": "waitafter wait waiting lag cooling drying wartezeit wartezeitdanach liegezeit attente attenteapres espera "
    "attesa 等待 ожидание",
    "family": "family setupfamily productfamily setupgroup familie rustfamilie rustgruppe famille familia famiglia "
    "产品族 族 семейство",
    "pauses": "maypause canpause pauses pause pausable interruptible unterbrechbar interrumpible 可中断",
    "unbroken": "nopause nopauses nonstop uninterrupted unbroken maynotpause ohnepause sanspause sinpausa",
    "calendar": "calendar shiftcalendar shiftpattern shiftplan shiftmodel shift shifts kalender schichtmodell "
    "schichtplan schicht calendrier horaire calendario turno 日历 班次 календарь",
    "days": "days day weekdays weekday tage tag wochentage wochentag jours jour dias dia giorni 星期 дни "
    "workdays workingdays shiftdays arbeitstage",
    "from": "from start begin starts fromfamily von beginn ab de du debut desde inicio da dal inizio 开始 从 начало "
    "shiftstart shiftbegin shiftfrom workstart opens schichtbeginn arbeitsbeginn firstday",
    "to": "to end until finish ends tofamily bis ende nach a au vers fin hasta al fine ate para fim 结束 到 до конец "
    "shiftend shiftto workend closes schichtende arbeitsende lastday",
    "changeover": "time changeover setup duration zeit dauer rustzeit umrustzeit temps duree tiempo duracion tempo "
    "durata 时间 время",
}
_RANKS = {role: {word: rank for rank, word in enumerate(words.split())} for role, words in _SPELLINGS.items()}
_SAYS_NOTHING = {"date", "time", "datum", "fecha", "data", "temps", "tiempo", "tempo", "de", "di", "d", "at", "on"}
_ENDING = re.compile("(?:s?datum|日期|时间|時間)$")
_MASS = re.compile(r"\b(?:kg|g|lbs?|t|tons?)\b")


@lru_cache(maxsize=4096)
def role_of(header: str) -> tuple[str | None, int]:
    """Return the core role of a column with this header, and the rank of its spelling, where 0 is the best."""
    for key in bare_spellings(header):
        if key in _CORE_ROLES:
            return _CORE_ROLES[key]
    return None, 0


def nearest_role(header: str) -> str | None:
    """Return the core role that a misspelt header comes closest to, if any."""
    spelling = nearest(bare_spellings(header)[2], (word for word in _CORE_ROLES if len(word) > 2), cutoff=0.75)
    return _CORE_ROLES[spelling][0] if spelling else None


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[str, ...]:
    """Return the forms of a header to look up, from the most literal to the most stripped."""
    bare = re.sub(r"[(\[].*", " ", spaced(header))
    words = re.findall(r"[^\W_]+", PER_PIECE.sub(" ", bare))
    unitless = [word for word in words if word not in UNITS]
    core = " ".join(word for word in unitless if word not in _SAYS_NOTHING)
    found = [bare_spellings(bare)[0], *bare_spellings(" ".join(unitless)), *bare_spellings(core)]
    found.append(_ENDING.sub("", found[-1]))
    if words and not unitless:  # a header such as "minutes"
        found.append("time")
    return tuple(found)


def columns_by_role(headers: Mapping[int, str], roles: tuple[str, ...]) -> dict[str, int]:
    """Return the column that names each role best, for the roles that a header names. No column gets two."""
    fits = sorted(
        (_RANKS[role][spelling], step, column, role)
        for column, header in headers.items()
        for step, spelling in enumerate(_spellings(header))
        for role in roles
        if spelling in _RANKS[role] and not (role == "weight" and _MASS.search(spaced(header)))
    )
    literal = {column for _, step, column, _ in fits if step == 0}  # "number of machines" is not "machines"
    found: dict[str, int] = {}
    for _, step, column, role in fits:
        if step and column in literal:
            continue
        if role not in found and column not in found.values():
            found[role] = column
    return found
