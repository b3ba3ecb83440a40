import html

import pytest
from django.template import Context, Template
from django.utils.html import strip_tags

TEXT = "Net E&AS <b>&amp;"


@pytest.mark.parametrize(
    "source",
    ["{{ text|hints }}", '{{ texts|join:", "|hints }}', "{% filter hints %}{{ text }}{% endfilter %}"],
)
def test_text_is_escaped_once_however_it_reaches_the_hints(source):
    page = Template(source).render(Context({"text": TEXT, "texts": [TEXT]}))
    assert (html.unescape(strip_tags(page)), page.count("<abbr")) == (TEXT, 1)
