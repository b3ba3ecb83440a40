from django.urls import path

from offers.views import auctions, case, files, home, offer, portfolio, queue, resources, review
from offers.views.requests import drafting, moves, page
from offers.views.requests import queue as request_queue

_REQUEST = "requests/<slug:reference>/"
_PORTFOLIO = "auctions/<int:pk>/sellers/<slug:reference>/"
_CASE = "cases/<slug:reference>/"

urlpatterns = [
    path("", home.home, name="home"),
    path("queue/", queue.queue, name="queue"),
    path("queue/bulk/", queue.bulk, name="queue_bulk"),
    path("queue/requests/", request_queue.request_queue, name="request_queue"),
    path("auctions/", auctions.auction_list, name="auctions"),
    path("auctions/new/", auctions.auction_form, name="auction_new"),
    path("auctions/<int:pk>/", auctions.overview, name="auction"),
    path("auctions/<int:pk>/edit/", auctions.auction_form, name="auction_edit"),
    path("auctions/<int:pk>/supply.svg", auctions.supply_curve, name="supply_curve"),
    path(_PORTFOLIO, portfolio.portfolio, name="portfolio"),
    path(f"{_PORTFOLIO}elect/", portfolio.declare, {"what": "elect"}, name="elect"),
    path(f"{_PORTFOLIO}certify/", portfolio.declare, {"what": "certify"}, name="certify"),
    path("resources/", resources.resource_list, name="resources"),
    path("resources/new/", resources.resource_form, name="resource_new"),
    path("resources/<slug:reference>/", resources.resource_form, name="resource_edit"),
    path(_CASE, case.case_page, name="case"),
    path(f"{_CASE}letters/", case.letter_list, name="case_letters"),
    path(f"{_CASE}screenings/<int:number>/", case.screening_page, name="screening"),
    path(f"{_CASE}screenings/<int:number>/chart.svg", case.screening_chart, name="screening_chart"),
    path(f"{_CASE}offer/", offer.offer_form, name="offer"),
    path(f"{_CASE}offer/preview/", offer.offer_preview, name="offer_preview"),
    path(f"{_CASE}offer/withdraw/", offer.withdraw, name="offer_withdraw"),
    path(f"{_CASE}decide/", review.decide, name="decide"),
    path(f"{_CASE}figures/", review.figures, name="figures"),
    path(f"{_CASE}assign/", review.assign, name="assign"),
    path(f"{_CASE}extend/", review.extend, name="extend"),
    path(f"{_CASE}documents/", files.attach_document, name="document_attach"),
    path(f"{_CASE}messages/", case.post_message, name="message"),
    path(f"{_CASE}record.zip", files.download_record, name="case_record"),
    path(f"{_CASE}requests/new/", drafting.start, name="request_new"),
    path(_REQUEST, page.request_page, name="request"),
    path(f"{_REQUEST}revisions/<int:number>/", page.revision_page, name="request_revision"),
    path(f"{_REQUEST}edit/", drafting.edit, name="request_edit"),
    path(f"{_REQUEST}edit/<slug:step>/", drafting.edit, name="request_step"),
    path(f"{_REQUEST}edit/<slug:step>/preview/", drafting.preview, name="request_preview"),
    path(f"{_REQUEST}start-review/", moves.start_review, name="request_start_review"),
    path(f"{_REQUEST}ask/", moves.ask, name="request_ask"),
    path(f"{_REQUEST}answer/", moves.answer, name="request_answer"),
    path(f"{_REQUEST}resume/", moves.resume, name="request_resume"),
    path(f"{_REQUEST}changes/", moves.change_lines, name="request_changes"),
    path(f"{_REQUEST}determine/", moves.determine, name="request_determine"),
    path(f"{_REQUEST}agree/", moves.agree, name="request_agree"),
    path(f"{_REQUEST}disagree/", moves.disagree, name="request_disagree"),
    path(f"{_REQUEST}pjm/", moves.record_pjm, name="request_pjm"),
    path(f"{_REQUEST}referral/", moves.refer, name="request_refer"),
    path(f"{_REQUEST}withdraw/", moves.withdraw, name="request_withdraw"),
    path("documents/<slug:reference>/", files.download_document, name="document"),
    path("documents/<slug:reference>/remove/", files.remove_document, name="document_remove"),
    path("letters/<slug:reference>/", files.download_letter, name="letter"),
    path("letters/<slug:reference>/retry/", files.retry_letter, name="letter_retry"),
]
