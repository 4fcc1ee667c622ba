"""The certificate file: a placement, a bound, and the forts that the bound follows from."""

import json
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, FiniteFloat, ValidationError

from pmu_cp.errors import InputError
from pmu_cp.problem.fingerprint import digest
from pmu_cp.readers.text.versioned import read_versioned
from pmu_cp.scenario.fields import Amount, Name, Spec
from pmu_cp.scenario.selections import PmuSpec

FORMAT = 1


class NamedFort(Spec):
    buses: list[Name]
    outage: tuple[Name, Name, Name] | None = None
    outages: list[tuple[Name, Name, Name]] = Field(default=[])
    lost_buses: list[Name] = Field(default=[])
    case: int = 0


class NamedVector(Spec):
    bus: Name
    values: list[tuple[Name, FiniteFloat]]
    voltages: list[Name] = Field(default=[])
    currents: list[tuple[Name, Name, Name]] = Field(default=[])
    """As (the bus at which it is measured, the far end, the circuit)."""
    case: int = 0


class NamedGrid(Spec):
    name: str
    sha256: str


class Certificate(Spec):
    """The keys are described in docs/certificates.md."""

    format: int = FORMAT
    grid: NamedGrid
    settings: dict[str, Any]
    status: Literal["optimal", "feasible", "infeasible"]
    objective: int | Amount | None
    bound: int | Amount | None
    pmus: list[PmuSpec]
    forts: list[NamedFort]
    vectors: list[NamedVector] = Field(default=[])
    checksum: str | None = None

    def digest(self) -> str:
        """Of all but the checksum. It shows an edit; it is no signature."""
        data = self.model_dump(mode="json", exclude={"checksum"}, exclude_defaults=True)
        # JSON tools may rewrite 3 as 3.0, or the reverse.
        return digest(json.loads(json.dumps(data), parse_float=_plain_number))

    def text(self) -> str:
        """JSON with a line for each PMU, fort and vector."""
        data = {"format": FORMAT, **self.model_dump(mode="json", exclude_defaults=True)}
        entries = []
        for key, value in (data | {"checksum": self.digest()}).items():
            body = json.dumps(value)
            if isinstance(value, list) and value:
                body = "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]"
            entries.append(f' "{key}": {body}')
        return "{\n" + ",\n".join(entries) + "\n}\n"


def load_certificate(path: Path) -> Certificate:
    fix = "Give a file written by 'pmucp solve --certificate'."
    data = read_versioned(path, "certificate", FORMAT, key="forts", fix=fix)
    try:
        return Certificate.model_validate(data)
    except ValidationError as error:
        place, message = (error.errors()[0][key] for key in ("loc", "msg"))
        raise InputError(f"{path}: {'.'.join(map(str, place))}: {message}. {fix}") from None


def _plain_number(text: str) -> float:
    return int(number) if (number := float(text)).is_integer() else number
