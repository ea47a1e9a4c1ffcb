"""The settings that a workbook holds as tables: their sheet, and the headers of each."""

TABLES_SHEET = "Fleet"
TABLE_HEADERS = {
    "fuel_table": ("Speed (km/h)", "Fuel (L/100 km)"),
    "crossing_waits": ("From country", "To country", "Wait (h)"),
    "speed_caps": ("Country", "Speed cap (km/h)"),
}

TRUCKS_SHEET = "Trucks"
# The columns after Name, by the setting that each overrides for its row's trucks.
TRUCK_HEADERS = {
    "truck_count": "Count",
    "capacity": "Capacity",
    "truck": "Class",
    "cost_per_truck": "Cost per truck",
    "cost_per_km": "Cost per km",
    "cost_per_hour": "Cost per hour",
    "start": "Start",
    "end": "End",
}
