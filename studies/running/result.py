"""What the results of all studies share: a table, a page, and saving both."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from ...analysis.pages.blocks import Page
from ...sim.saving.run_folder import write_json
from .folder import Folder, save_study, write_page, write_rows

if TYPE_CHECKING:
    import pandas as pd


class StudyResult:
    """The result of a study that can be shown as a table and a page, and saved."""

    _study: ClassVar[str]
    """The study's command, after which its files are named."""

    def page(self) -> Page:
        raise NotImplementedError

    def _rows(self) -> list[dict[str, Any]]:
        raise NotImplementedError

    def _json(self) -> Any:
        raise NotImplementedError

    def _about(self) -> dict[str, Any]:
        """The record of the study's inputs."""
        raise NotImplementedError

    @cached_property
    def table(self) -> "pd.DataFrame":
        """The rows of the study's CSV file."""
        import pandas as pd

        return pd.DataFrame(self._rows())

    def _repr_html_(self) -> str:
        return self.page()._repr_html_()

    def _write_data(self, draft: Path) -> None:
        write_rows(draft / f"{self._study}.csv", self._rows())
        write_json(draft / f"{self._study}.json", self._json())

    def save(self, folder: Folder) -> Path:
        """Write the study's table, data and page into a folder, all or none."""

        def write(draft: Path) -> None:
            self._write_data(draft)
            write_page(draft / f"{self._study}.html", self.page())

        return save_study(Path(folder), self._study, self._about(), write)


R = TypeVar("R", bound=StudyResult)


def saved(result: R, out: Folder | None) -> R:
    """The result, after saving it if a folder is given."""
    if out is not None:
        result.save(out)
    return result
