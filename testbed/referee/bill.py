"""A plan's bill worked out again from its folder, and a bidder's copy recalculated by LibreOffice."""

import json
import re
import subprocess
from collections import Counter
from pathlib import Path

import geopandas as gpd
import pandas as pd
from openpyxl import load_workbook


def materials(folder: Path) -> pd.DataFrame:
    """By stock code, the quantity and the cost that `assembly` and the two tables give."""
    catalogue = json.loads((folder / "summary.json").read_text("utf-8"))["catalogue"]
    cells = gpd.read_file(folder / "plan.gpkg", layer="nodes")["assembly"].fillna("")
    counts = Counter("+".join(cells).split("+"))
    parts = pd.DataFrame(catalogue["assemblies"])
    quantity = (parts["quantity"] * parts["assembly"].map(counts)).groupby(parts["code"]).sum()
    prices = pd.DataFrame(catalogue["materials"]).set_index("code")
    table = pd.DataFrame({"quantity": quantity, "cost": quantity * (prices["cost"] + prices["labour"])})
    return table[table["quantity"] > 0]


def cables(folder: Path) -> dict[str, float]:
    """By conductor, the cost of its metres on the ground and of those bought over them."""
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    lines = gpd.read_file(folder / "plan.gpkg", layer="lv_lines")
    lines = lines[lines["action"].isin(["new", "replace"])]
    bought = 1 + summary["settings"]["construction"]["waste_pct"] / 100
    prices = {row["name"]: row["cost_m"] for row in summary["catalogue"]["conductors"]}
    return {name: rows["wire_m"].sum() * bought * prices[name] for name, rows in lines.groupby("conductor")}


def rest_of_layers(folder: Path) -> float:
    """The cost of every row of the plan, less what it says of its assemblies."""
    names = set(gpd.list_layers(folder / "plan.gpkg")["name"]) - {"works"}
    tables = [gpd.read_file(folder / "plan.gpkg", layer=name) for name in names]
    return sum(
        t["cost"].sum() - (t["assy_cost"].sum() if "assy_cost" in t else 0) for t in tables if "cost" in t
    )


def bid(
    blank: Path, rates: dict[tuple[str, str], tuple[float, float]], scratch: Path
) -> dict[str, list[tuple]]:
    """The sheets of a blank copy once it has these rates, by group and item, and has been recalculated."""
    book = load_workbook(blank)
    for group, _, item, _, _, supply, labour, _ in book.worksheets[0].iter_rows(min_row=2):
        if group.value and supply.value is None:
            supply.value, labour.value = rates[group.value, item.value]
    book.save(scratch / "bid.xlsx")
    profile = f"-env:UserInstallation={(scratch / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "calculated", "bid.xlsx"]
    subprocess.run(command, cwd=scratch, check=True, capture_output=True, timeout=300)
    found = load_workbook(scratch / "calculated" / "bid.xlsx", data_only=True)
    return {sheet.title: list(sheet.iter_rows(min_row=2, values_only=True)) for sheet in found}


def formulas(file: Path) -> set[str]:
    """What is left of a workbook's formulas without their references, numbers and operators."""
    cells = (
        c for sheet in load_workbook(file) for row in sheet.iter_rows() for c in row if c.data_type == "f"
    )
    texts = (re.sub(r"'[^']*'!|\b[A-Z]\d+\b", "", cell.value) for cell in cells)
    return {word for text in texts for word in re.findall(r"[^\d=()*/+:,]+", text)}
