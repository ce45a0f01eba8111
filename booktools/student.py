"""Write the chapters without their solutions: `python -m booktools.student book student`."""

import argparse
import hashlib
import re
from pathlib import Path

import nbformat

_STAMP = "malariakit_handout"
_PAGE_LINK = re.compile(r"\[([^\]]+)\]\(\w+\.md(?:#[\w-]*)?\)")


def _fingerprint(notebook: nbformat.NotebookNode) -> str:
    """Return a hash of all that is in a notebook, apart from the hash stored in it."""
    metadata = {key: value for key, value in notebook.metadata.items() if key != _STAMP}
    text = nbformat.v4.writes(nbformat.from_dict({**notebook, "metadata": metadata}))
    return hashlib.sha256(text.encode()).hexdigest()


def handout(chapter: Path) -> nbformat.NotebookNode:
    """Return a chapter without solutions, and without links to pages that are not handed out."""
    notebook = nbformat.read(chapter, 4)
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", [])]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _PAGE_LINK.sub(r"\1", cell.source)
        else:
            cell.outputs, cell.execution_count = [], None
    notebook.metadata[_STAMP] = _fingerprint(notebook)
    return notebook


def _untouched(path: Path) -> bool:
    """Whether `path` is a handout exactly as it was written."""
    try:
        notebook = nbformat.v4.reads(path.read_text("utf-8"))
        return bool(notebook.metadata.get(_STAMP) == _fingerprint(notebook))
    except (OSError, ValueError, AttributeError, TypeError, KeyError):
        return False


def write_handouts(source: Path, destination: Path) -> dict[Path, bool]:
    """Write a handout for each chapter, and return whether each was written or was left alone."""
    chapters = sorted(source.glob("*.ipynb"))
    if not chapters:
        raise ValueError(f"There are no notebooks in {source}.")
    destination.mkdir(parents=True, exist_ok=True)
    written = {}
    for chapter in chapters:
        target = destination / chapter.name
        written[target] = not target.exists() or _untouched(target)
        if written[target]:
            nbformat.write(handout(chapter), target)
    return written


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(description="Write the chapters without their solutions.")
    parser.add_argument("source", type=Path, help="the folder of chapters")
    parser.add_argument("destination", type=Path, help="the folder for the handouts")
    arguments = parser.parse_args()
    try:
        results = write_handouts(arguments.source, arguments.destination)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")
    for path, written in results.items():
        print(
            f"Wrote {path}"
            if written
            else f"Kept {path}, which has been changed. Move it to get a new copy."
        )


if __name__ == "__main__":
    main()
