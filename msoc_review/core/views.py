from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from msoc_review.core.glossary import GLOSSARY, TERMS


def glossary(request: HttpRequest) -> HttpResponse:
    return render(request, "glossary.html", {"acronyms": GLOSSARY, "terms": TERMS})
