"""Take a picture of a map, with the network off."""

import argparse
from pathlib import Path

from PIL import Image

from testbed.browser import DESKTOP, PHONE, chromium, open_map, wait_for_paint


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, metavar="MAP.html")
    parser.add_argument("image", type=Path, metavar="OUT.png")
    parser.add_argument("--phone", action="store_true", help="at a phone's width")
    parser.add_argument("--colour-by", metavar="NAME", help="a value of map.colour_by, such as risk")
    parser.add_argument("--select", metavar="ID", help="go to this transformer, customer, node or line")
    parser.add_argument(
        "--at", nargs=3, type=float, metavar=("LAT", "LON", "ZOOM"), help="look at this place"
    )
    parser.add_argument("--small", action="store_true", help="in 256 colours, for the docs")
    options = parser.parse_args()
    with chromium() as browser:
        page = browser.new_page(offline=True, **(PHONE if options.phone else DESKTOP))
        open_map(page, options.map)
        if options.colour_by:
            page.select_option("#colour-by", options.colour_by)
        if options.select:
            page.fill("#search", options.select)
            page.press("#search", "Enter")
        if options.at:
            page.evaluate(
                "([lat, lon, zoom]) => { map_plan.setView([lat, lon], zoom, { animate: false }) }", options.at
            )
        wait_for_paint(page)
        page.screenshot(path=options.image, animations="disabled")
    if options.small:
        picture = Image.open(options.image).convert("RGB")
        picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(options.image, optimize=True)


if __name__ == "__main__":
    main()
