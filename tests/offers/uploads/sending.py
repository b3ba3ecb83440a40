"""A small sheet, and what became of an upload."""

HEADER = "seller,resource,technology,zone,delivery_year,icap_mw,cap_basis,net_eas,eford,block_mw,price"
OWN = "Owner Power,Secret Station,CT,PECO,2023/24,100,default,14000,6%"


def statuses(upload):
    assert upload.status == "done", (upload.errors, upload.error)
    return [item["status"] for item in upload.preview]


def places(upload):
    return [(row, column) for _, row, column in upload.errors]
