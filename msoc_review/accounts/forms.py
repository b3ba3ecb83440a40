from typing import Any

from django import forms
from django.contrib.auth.forms import SetPasswordForm

from msoc_review.accounts.models import Role, Seller, TwoFactorRule, User


class SellerForm(forms.ModelForm[Seller]):
    class Meta:
        model = Seller
        fields = ["name", "address", "group"]
        labels = {"group": "Group of affiliates"}
        widgets = {"address": forms.Textarea({"rows": 4})}
        help_texts = {
            "name": "The company's legal name.",
            "address": "Printed on letters.",
            "group": "Sellers with the same group are one supplier. They still see nothing of each other.",
        }


class UserForm(forms.ModelForm[User]):
    role = forms.ChoiceField(
        widget=forms.RadioSelect,
        initial=Role.SELLER,
        choices=[
            (Role.SELLER, "Seller: files for the companies chosen below, and sees no others"),
            (Role.REVIEWER, "Reviewer: reads and decides every seller's filings"),
            (Role.ADMINISTRATOR, "Administrator: manages users, resources and auctions; reads filings"),
        ],
    )

    class Meta:
        model = User
        fields = ["name", "email", "role", "sellers", "is_active"]
        widgets = {"sellers": forms.CheckboxSelectMultiple}
        labels = {"sellers": "Acts for", "is_active": "May log in"}
        help_texts = {
            "name": "Shown in histories, and under the letters that a reviewer signs.",
            "sellers": "For the seller role only. A consultant may act for several.",
            "is_active": "Clearing this ends their sessions at once. What they did stays on the record.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["email"].disabled = True
        else:
            del self.fields["is_active"]

    def clean_email(self) -> str:
        return str(self.cleaned_data["email"]).lower()


class FirstPasswordForm(SetPasswordForm):  # type: ignore[type-arg]
    def validate_password_for_user(self, user: User, password_field_name: str = "") -> None:
        """A weak password is marked at the first field, where the typing must start again."""
        super().validate_password_for_user(user, "new_password1")


class PolicyForm(forms.Form):
    two_factor = forms.ChoiceField(
        label="Two-step login is", choices=TwoFactorRule.choices, widget=forms.RadioSelect
    )
