"""The sheets that can be uploaded.

Each kind knows its template, what a file would change, and how to store that.
"""

from offers.models import UploadKind
from offers.uploads.base import Importer
from offers.uploads.costs import CostImporter
from offers.uploads.figures import FigureImporter
from offers.uploads.offers import OfferImporter
from offers.uploads.resources import ResourceImporter

IMPORTERS: dict[str, type[Importer]] = {
    UploadKind.OFFERS: OfferImporter,
    UploadKind.COSTS: CostImporter,
    UploadKind.FIGURES: FigureImporter,
    UploadKind.RESOURCES: ResourceImporter,
}
