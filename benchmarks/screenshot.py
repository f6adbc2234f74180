"""Make the README's picture from a real run of the default config."""

import tempfile

import graph
from benchmarks.harness import ROOT
from tests.browser import opened

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        result = graph.solve(ROOT / "config.yaml", {"out": folder})
        with opened(result.folder / "report.html", width=1240, height=1300) as (page, _):
            box = page.locator("#rules .rule[open]").bounding_box()
            clip = {"x": 0, "y": 0, "width": 1240, "height": box["y"] + box["height"] + 12}
            page.screenshot(path=ROOT / "docs" / "report.png", clip=clip, full_page=True)
