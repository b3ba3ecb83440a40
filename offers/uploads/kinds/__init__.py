"""The sheets that can be uploaded.

Each kind knows its template, what a file would change, and how to store that.
"""

from offers.models import UploadKind
from offers.uploads.kinds.base import Importer
from offers.uploads.kinds.certifications import CertificationImporter
from offers.uploads.kinds.costs import CostImporter
from offers.uploads.kinds.decisions import DecisionImporter
from offers.uploads.kinds.figures import FigureImporter
from offers.uploads.kinds.filed_offers import FiledOfferImporter
from offers.uploads.kinds.offers import OfferImporter
from offers.uploads.kinds.resources import ResourceImporter
from offers.uploads.kinds.supply import SupplyImporter
from offers.uploads.kinds.users import UserImporter

IMPORTERS: dict[str, type[Importer]] = {
    UploadKind.OFFERS: OfferImporter,
    UploadKind.COSTS: CostImporter,
    UploadKind.FIGURES: FigureImporter,
    UploadKind.RESOURCES: ResourceImporter,
    UploadKind.USERS: UserImporter,
    UploadKind.CERTIFICATIONS: CertificationImporter,
    UploadKind.DECISIONS: DecisionImporter,
    UploadKind.FILED_OFFERS: FiledOfferImporter,
    UploadKind.SUPPLY: SupplyImporter,
}
