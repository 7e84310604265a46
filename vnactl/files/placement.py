"""The keys that put a standard in its place, which jobs and procedures share."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from vnactl.calibration.job import ONE_PORT_ROLES, ROLES
from vnactl.calibration.methods import METHODS
from vnactl.errors import suggestion

from .document import Section, Word


def one_of(choices: tuple[str, ...]) -> AfterValidator:
    def check(word: str) -> str:
        if word not in choices:
            raise ValueError(f'there is no "{word}". {suggestion(word, choices)}')
        return word

    return AfterValidator(check)


MethodName = Annotated[str, Word, one_of(tuple(METHODS))]


class Placement(Section):
    role: Annotated[str, Word, one_of(ROLES)]
    port: int | None = Field(None, ge=1, le=2)
    definition: str | None = None

    @model_validator(mode="after")
    def _port_fits_role(self) -> Self:
        if self.role in ONE_PORT_ROLES and self.port is None:
            raise ValueError(f'the {self.role} needs "port: 1" or "port: 2"')
        if self.role not in ONE_PORT_ROLES and self.port is not None:
            raise ValueError(f'the {self.role} is between both ports, so it takes no "port"')
        if self.role == "isolation" and self.definition:
            raise ValueError('the isolation takes no "definition"')
        return self
