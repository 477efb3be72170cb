"""What every section of the settings shares."""

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from pseeds_gis.schema.wording import Phrase

_NUMBERS = (int, float, int | None, float | None)


class Section(BaseModel):
    """A table of project.toml. Unknown keys are errors; an attribute's docstring is its description."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,  # crs = 4326
    )

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_truth_as_number(cls, value: object, info: ValidationInfo) -> object:
        # pydantic would take `budget = false` for a budget of 0.
        if isinstance(value, bool) and cls.model_fields[info.field_name or ""].annotation in _NUMBERS:
            raise ValueError(Phrase("it should be a number"))
        return value
