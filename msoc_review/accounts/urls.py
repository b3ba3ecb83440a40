from allauth.account import views as allauth
from django.urls import path, re_path

from msoc_review.accounts import views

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
    path("accounts/invitation/<int:pk>/<slug:token>/", views.accept_invitation, name="invitation"),
    path("users/", views.user_list, name="users"),
    path("users/new/", views.user_form, name="user_new"),
    path("users/<int:pk>/", views.user_form, name="user_edit"),
    path("users/<int:pk>/invite/", views.invite_again, name="user_invite"),
    path("sellers/", views.seller_list, name="sellers"),
    path("sellers/new/", views.seller_form, name="seller_new"),
    path("sellers/<slug:reference>/", views.seller_form, name="seller_edit"),
    path("audit/", views.audit_log, name="audit"),
]
