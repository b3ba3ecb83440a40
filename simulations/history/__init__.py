"""Weather, emergency, outage and output history, read into a simulation's profile. No Django."""

from .building import HISTORY_WARNING, Built, build_profile
from .emergencies import Emergencies, read_emergencies
from .outage_classes import OUTAGE_CLASSES
from .outages import Outages, read_outages
from .output import Output, read_output
from .profile_file import ProfileFile, read_profile
from .reading import BadHistory, File, Question, Report
from .weather import Weather, read_weather

__all__ = [
    "HISTORY_WARNING",
    "OUTAGE_CLASSES",
    "BadHistory",
    "Built",
    "Emergencies",
    "File",
    "Outages",
    "Output",
    "ProfileFile",
    "Question",
    "Report",
    "Weather",
    "build_profile",
    "read_emergencies",
    "read_outages",
    "read_output",
    "read_profile",
    "read_weather",
]
