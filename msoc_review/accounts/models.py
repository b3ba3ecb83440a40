"""Who uses the product, and the record of what they did."""

from datetime import timedelta

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from msoc_review.core.append_only import AppendOnly
from msoc_review.core.job_model import Job
from msoc_review.core.references import new_reference


class Role(models.TextChoices):
    SELLER = "seller"
    REVIEWER = "reviewer"
    ADMINISTRATOR = "administrator"


class Seller(models.Model):
    """A company. It is the tenant: everything confidential belongs to exactly one."""

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    name = models.CharField(max_length=200)
    address = models.TextField(max_length=500, blank=True)
    group = models.CharField(max_length=200, blank=True)  # Of affiliates. It gives no access.

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"), name="seller_name", violation_error_message="A seller has this name already."
            )
        ]

    def __str__(self) -> str:
        return self.name


class UserManager(BaseUserManager["User"]):
    pass


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)  # Lower case.
    name = models.CharField(max_length=150)
    role = models.CharField(max_length=16, choices=Role)
    sellers = models.ManyToManyField(Seller, related_name="users", blank=True)
    is_active = models.BooleanField(default=True)
    session_epoch = models.PositiveIntegerField(default=0)  # Raising it ends every session for good.

    objects = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_session_auth_hash(self) -> str:
        return f"{super().get_session_auth_hash()}.{self.session_epoch}"

    @property
    def is_seller(self) -> bool:
        return self.role == Role.SELLER

    @property
    def is_reviewer(self) -> bool:
        return self.role == Role.REVIEWER

    @property
    def is_administrator(self) -> bool:
        return self.role == Role.ADMINISTRATOR

    @property
    def is_monitor(self) -> bool:
        """The monitor's own staff, who may read every seller's filings."""
        return self.is_reviewer or self.is_administrator

    @property
    def standing(self) -> str:
        return "disabled" if not self.is_active else "active" if self.has_usable_password() else "invited"


class AuditEvent(AppendOnly):
    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=420)  # As it was at the time.
    action = models.CharField(max_length=50)
    summary = models.TextField()
    seller = models.ForeignKey(Seller, models.PROTECT, null=True, related_name="+")
    subject = models.CharField(max_length=40, blank=True, db_index=True)  # The reference of a case or run.
    internal = models.BooleanField(default=False)  # Hidden from the seller.
    data = models.JSONField(default=dict)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.summary


class AuditSeal(AppendOnly):
    """A link in the audit log's hash chain: see `chain`."""

    position = models.PositiveBigIntegerField(primary_key=True)
    event = models.OneToOneField(AuditEvent, models.PROTECT, related_name="seal")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.digest


class TwoFactorRule(models.TextChoices):
    OPTIONAL = "optional", "Each user's own choice"
    MONITOR = "monitor", "Required for reviewers and administrators"
    EVERYONE = "everyone", "Required for everyone"


class Policy(models.Model):
    """The site's rules for logging in. It has one row at most."""

    two_factor = models.CharField(max_length=10, choices=TwoFactorRule, default=TwoFactorRule.OPTIONAL)

    def __str__(self) -> str:
        return self.get_two_factor_display()


class MailKind(models.TextChoices):
    NOTICE = "notice"
    INVITATION = "invitation"
    PASSWORD_RESET = "password_reset"


class Notification(models.Model):
    """A line of email that is owed to a user, or a link, which is made only as it is sent."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=16, choices=MailKind, default=MailKind.NOTICE)
    text = models.TextField()  # Empty for a link, and for a notice that the user may no longer read.
    path = models.CharField(max_length=200)
    once = models.CharField(max_length=100, null=True)  # noqa: DJ001 (nulls do not collide)
    created_at = models.DateTimeField(default=timezone.now)
    send_after = models.DateTimeField(default=timezone.now)
    claimed_until = models.DateTimeField(null=True)  # While a process is sending it.
    attempts = models.PositiveSmallIntegerField(default=0)
    reason = models.CharField(max_length=200, blank=True)  # Why the last attempt failed.
    sent_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "once"], name="notified_once")]

    def __str__(self) -> str:
        return self.text


class Printout(Job):
    """A page's PDF, made for the one user who asked, and kept only long enough to be fetched."""

    SILENCE_ALLOWED = timedelta(minutes=5)

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    path = models.CharField(max_length=200)  # Where it was asked for, and the only place that gives it out.
    maker = models.CharField(max_length=200)  # A function's dotted name.
    arguments = models.JSONField()
    stored_as = models.CharField(max_length=32, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return self.reference
