instance: shop.xlsx
objective: auto  # the least weighted lateness; with no due dates, the earliest end
stop:
  seconds: 10
# To plan again, report in the sheet Progress, and name the last run and the present moment:
# previous: runs/monday
# now: 2027-03-02 10:00
# For a calm plan, let each change cost as much as 30 minutes of lateness: objective: {tardiness: 1, changes: 30}
