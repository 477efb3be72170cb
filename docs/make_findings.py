"""Write the pages under docs/findings/ from the declared messages: python docs/make_findings.py"""

import pkgutil
import re
from importlib import import_module
from pathlib import Path

from pseeds_gis.schema import messages
from pseeds_gis.schema.message import Message, Topic

FOLDER = Path(__file__).with_name("findings")


def topics() -> dict[str, Topic]:
    names = [module.name for module in pkgutil.iter_modules(messages.__path__)]
    return {name: import_module(f"{messages.__name__}.{name}").TOPIC for name in names}


def _row(message: Message) -> str:
    """Each value stands as its name, in italics."""
    text = re.sub(r"\{(\w+)[^}]*\}", r" *\1* ", message.plural or message.text)
    text = re.sub(r" +(?=[ ,;:)%]|\.(?: |$)|$)|(?<=\() ", "", f"{text} {message.note}").strip()
    return f"| `{message.code}` | {message.severity} | {text.replace('|', '&#124;')} |"


def page(topic: Topic) -> str:
    rows = dict.fromkeys(
        _row(message) for message in sorted(topic.messages, key=lambda message: message.code)
    )
    head = ["| Code | Severity | What it says |", "|---|---|---|"]
    return "\n".join([f"# {topic.title}", "", topic.about, "", *head, *rows, ""])


def index() -> str:
    """The first page, with its list of the others."""
    opening = (FOLDER / "README.md").read_text("utf-8").partition("\n\n- [")[0]
    return "\n".join(
        [opening, "", *(f"- [{topic.title}]({name}.md)" for name, topic in topics().items()), ""]
    )


if __name__ == "__main__":
    (FOLDER / "README.md").write_text(index(), "utf-8")
    for name, topic in topics().items():
        (FOLDER / f"{name}.md").write_text(page(topic), "utf-8")
