"""A planner's tables: orders, routings, machines, shifts, downtime and changeovers."""
