"""Remakes the README's picture: plans a day, and photographs its report down to the timeline.

Needs playwright (the `test` extra), and Chromium on PATH.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import lockroute

DAY = Path(__file__).parent.parent / "instances" / "tuesday"
WIDTH = 1240


def photograph(report: Path, picture: Path, chromium: str) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=1.5)
        page.goto(report.as_uri())
        next_section = page.locator("#vans").bounding_box()
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": next_section["y"] - 1}
        page.screenshot(path=picture, clip=clip, full_page=True)
        browser.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path, nargs="?", default=DAY)
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("report.png"))
    parser.add_argument("--chromium", default="chromium", help="the browser's name or path")
    args = parser.parse_args()
    chromium = shutil.which(args.chromium) or parser.error(f"{args.chromium} is not on PATH")
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        lockroute.solve(lockroute.read(args.input), seconds=args.seconds).write_report(report)
        photograph(report, args.out, chromium)


if __name__ == "__main__":
    main()
