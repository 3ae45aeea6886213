"""Read the book's MyST, and rewrite it as the Markdown that plain JupyterLab shows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import quote

from pybtex.backends import plaintext
from pybtex.database import BibliographyData
from pybtex.style.formatting.unsrt import Style

from covert._press.notebook import Cell, figure_options, is_code

LABEL = re.compile(r"^\((?P<label>[\w-]+)\)=\n+", re.MULTILINE)
ROLE = re.compile(r"\{(?P<name>[a-z:]+)\}`(?P<content>[^`]+)`")
DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<name>[\w-]+)\} *(?P<title>.*)\n"
    r"(?P<options>(?::[\w-]+:.*\n)*)(?P<body>(?:.*\n)*?)(?P=fence) *$",
    re.MULTILINE,
)
_STYLE = Style()  # one for all references: each new one scans every installed package for plugins


def option(directive: re.Match[str], name: str) -> str:
    """The value of one of a directive's options, or nothing."""
    line = re.search(rf"^:{name}:(?P<value>.*)", directive["options"], re.MULTILINE)
    if line is None:
        return ""
    return line["value"].strip()


_HEADING = re.compile(r"^#+ (?P<heading>.+)", re.MULTILINE)


class Link(NamedTuple):
    """What a label names. Its address is None on a page that the course leaves out."""

    title: str
    address: str | None


@dataclass
class Targets:
    """The link that each label stands for."""

    links: dict[str, Link] = field(default_factory=dict)
    exercise_count: int = 0

    def add(self, cells: list[Cell], file: str | None) -> None:
        """Record a page's labels. Pages come in reading order, which numbers the exercises."""
        heading = ""
        for cell in cells:
            figure = figure_options(cell).get("name")
            if figure:
                self.links[figure] = Link("the figure", _address(file, heading))
            if not is_code(cell):
                heading = self._add_sections(cell.source, file, heading)
                self._add_exercises(cell.source, file)

    def _add_sections(self, text: str, file: str | None, heading: str) -> str:
        """Record the labels in a text that starts under ``heading``. Return its last heading."""
        for label in LABEL.finditer(text):
            # A label names the heading that follows at once, or else the section that it is in.
            end_of_next_line = (text + "\n").index("\n", label.end())
            title = [heading, *_HEADING.findall(text, 0, end_of_next_line)][-1]
            self.links[label["label"]] = Link(title, _address(file, title))
        return str([heading, *_HEADING.findall(text)][-1])

    def _add_exercises(self, text: str, file: str | None) -> None:
        for directive in DIRECTIVE.finditer(text):
            if directive["name"] == "exercise":
                self.exercise_count += 1
                title = f"Exercise {self.exercise_count}"
                address = _address(file, f"{title}: {directive['title']}")
                self.links[option(directive, "label")] = Link(title, address)


def _address(file: str | None, heading: str) -> str | None:
    if file is None:
        return None
    # JupyterLab's anchor is the heading, with dashes for spaces.
    return f"{file}#{quote(heading.replace(' ', '-'), safe=':,')}"


_NAMED_BOXES = ("note", "tip", "hint", "warning", "important")
_PYTHON_ROLES = ("func", "class", "meth", "attr", "exc", "mod", "data")


@dataclass
class Converter:
    """Converts the Markdown of one page, and remembers what it cites."""

    targets: Targets
    glued: Mapping[str, str]
    library: BibliographyData
    cited: list[str] = field(default_factory=list)

    def convert(self, text: str) -> str:
        """Plain Markdown for ``text``. What has no plain form raises ``ValueError``."""
        text = LABEL.sub("", text + "\n")
        text = DIRECTIVE.sub(self._directive, text)
        return ROLE.sub(self._role, text).strip()

    def references(self) -> str:
        """The list of the works cited so far, or nothing."""
        if not self.cited:
            return ""
        lines = ["## References\n"]
        for number, key in enumerate(self.cited, 1):
            entry = _STYLE.format_entry(key, self.library.entries[key])
            lines.append(f"{number}. {entry.text.render(plaintext.Backend())}")
        return "\n".join(lines)

    def _directive(self, directive: re.Match[str]) -> str:
        name = directive["name"]
        title = directive["title"]
        body = self.convert(directive["body"])
        if name == "exercise":
            number = self.targets.links[option(directive, "label")].title
            return f"### {number}: {title}\n\n{body}"
        if name == "solution-start":
            return f"#### Solution to {self.targets.links[title].title}"
        if name == "solution-end":
            return ""
        if name == "admonition":
            return _box(title, body)
        if name in _NAMED_BOXES:
            return _box(name.title(), f"{title}\n{body}".strip())
        raise ValueError(f"the directive {{{name}}} has no form in plain Markdown")

    def _role(self, role: re.Match[str]) -> str:
        name = role["name"]
        text, target = _text_and_target(role["content"])
        _page, _, glued_name = target.rpartition("::")
        if name == "glue:text" and glued_name in self.glued:
            return self.glued[glued_name]
        if name == "ref" and target in self.targets.links:
            return self._link(text, target)
        if name == "cite:p":
            return f"[{', '.join(self._number(key) for key in _keys(target))}]"
        if name == "cite:t":
            return ", ".join(f"{self._authors(key)} [{self._number(key)}]" for key in _keys(target))
        if name in _PYTHON_ROLES:
            return f"`{text or _shown_name(target)}`"
        raise ValueError(f"{role[0]} is undefined, or has no form in plain Markdown")

    def _link(self, text: str, label: str) -> str:
        link = self.targets.links[label]
        if link.address is not None:
            return f"[{text or link.title}]({link.address})"
        if text:
            return f"{text} (*{link.title}*, in the book)"
        return f"*{link.title}* (in the book)"

    def _number(self, key: str) -> str:
        if key not in self.cited:
            self.cited.append(key)
        return str(self.cited.index(key) + 1)

    def _authors(self, key: str) -> str:
        names = []
        for person in self.library.entries[key].persons["author"]:
            words = [*person.rich_prelast_names, *person.rich_last_names]
            names.append(" ".join(word.render_as("text") for word in words))
        if len(names) > 2:
            return f"{names[0]} et al."
        return " and ".join(names)


def _box(title: str, body: str) -> str:
    text = f"**{title}**\n\n{body}"
    # JupyterLab would take a quotation's marks for part of a formula that spans lines.
    has_open_formula = any(line.count("$") % 2 == 1 for line in text.splitlines())
    if "$$" in text or has_open_formula:
        return text
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())


def _text_and_target(content: str) -> tuple[str, str]:
    """The two parts of ``text <target>``. A role may also have only its target."""
    both = re.fullmatch(r"(?P<text>.*?)\s*<(?P<target>[^<>]+)>", content, re.DOTALL)
    if both is None:
        return "", content
    return both["text"], both["target"]


def _keys(citation: str) -> list[str]:
    return [key.strip() for key in citation.split(",")]


def _shown_name(target: str) -> str:
    """As in Sphinx, a tilde asks for the last part of a Python name."""
    if target.startswith("~"):
        return target.split(".")[-1]
    return target
