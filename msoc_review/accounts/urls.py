from allauth.account import views as allauth
from allauth.mfa.base import views as second_step
from allauth.mfa.recovery_codes import views as recovery_codes
from allauth.mfa.totp import views as totp
from django.urls import path, re_path

from msoc_review.accounts import security_views, views

urlpatterns = [
    # Only these of allauth's pages: there is no sign-up, and an address is the administrator's to set.
    path("accounts/login/", allauth.login, name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/inactive/", allauth.account_inactive, name="account_inactive"),
    path("accounts/password/change/", allauth.password_change, name="account_change_password"),
    path("accounts/password/reset/", allauth.password_reset, name="account_reset_password"),
    path("accounts/password/reset/done/", allauth.password_reset_done, name="account_reset_password_done"),
    path(
        "accounts/password/reset/key/done/",
        allauth.password_reset_from_key_done,
        name="account_reset_password_from_key_done",
    ),
    re_path(
        r"^accounts/password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        allauth.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("accounts/confirm/", allauth.reauthenticate, name="account_reauthenticate"),
    path("accounts/", security_views.account, name="mfa_index"),  # allauth's pages return to this name.
    path("accounts/two-step/", second_step.authenticate, name="mfa_authenticate"),
    path("accounts/two-step/confirm/", second_step.reauthenticate, name="mfa_reauthenticate"),
    path("accounts/two-step/on/", totp.activate_totp, name="mfa_activate_totp"),
    path("accounts/two-step/off/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("accounts/two-step/codes/", recovery_codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path(
        "accounts/two-step/codes/new/",
        recovery_codes.generate_recovery_codes,
        name="mfa_generate_recovery_codes",
    ),
    path("accounts/invitation/<int:pk>/<slug:token>/", views.accept_invitation, name="invitation"),
    path("users/", views.user_list, name="users"),
    path("users/new/", views.user_form, name="user_new"),
    path("users/<int:pk>/", views.user_form, name="user_edit"),
    path("users/<int:pk>/invite/", views.invite_again, name="user_invite"),
    path("users/<int:pk>/reset-two-step/", security_views.reset_two_factor, name="user_reset_two_factor"),
    path("users/two-step/", security_views.policy, name="policy"),
    path("sellers/", views.seller_list, name="sellers"),
    path("sellers/new/", views.seller_form, name="seller_new"),
    path("sellers/<slug:reference>/", views.seller_form, name="seller_edit"),
    path("audit/", views.audit_log, name="audit"),
]
