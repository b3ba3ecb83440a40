from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "msoc_review.accounts"

    def ready(self) -> None:
        from allauth.mfa import signals

        from msoc_review.accounts.two_factor import record_change

        signals.authenticator_added.connect(record_change("on"), weak=False)
        signals.authenticator_removed.connect(record_change("off"), weak=False)
