"""How a service says no. The message is written for the user."""


class Refusal(Exception):
    pass


class Misfit(Refusal):
    """One value does not fit the rest. A form shows this beside the field of that name."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Conflict(Refusal):
    """Someone else changed the same thing first."""

    def __init__(self, message: str, current_version: int | None = None) -> None:
        super().__init__(message)
        self.current_version = current_version
