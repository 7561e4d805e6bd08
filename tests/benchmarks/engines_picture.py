"""Draws docs/cost-curve.png anew: `python -m tests.benchmarks.engines_picture offroad_engines.csv`."""

import shutil
import sys

from playwright.sync_api import sync_playwright

import twin
from tests.support import ROOT
from twin.presentation.charts.advice_charts import of_advice
from twin.studies.advice.evidence import FromLog
from twin.studies.overhaul_interval import best_overhaul


def main(log):
    made = twin.new_plant(log, repair_cost=60_000, overhaul_cost=20_000)
    result = best_overhaul(made.scenario, FromLog.of(made))
    print(result.info["verdict"], *result.notes, result["cost_curve"].write_csv(float_precision=2), sep="\n")
    charts = [
        figure.to_html(full_html=False, include_plotlyjs=not place, default_width=560)
        for place, figure in enumerate(of_advice(result))
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1140, "height": 416})
        page.set_content(f'<body style="display: flex">{"".join(charts)}</body>')
        page.locator(".legend").last.wait_for()
        page.screenshot(path=ROOT / "docs" / "cost-curve.png")


if __name__ == "__main__":
    main(sys.argv[1])
