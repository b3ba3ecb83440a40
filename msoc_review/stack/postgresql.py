"""What PostgreSQL's refusals mean to an operator, and how to mend each."""

from django.db import connection

from msoc_review.core.errors import Refusal

_NO_RIGHT = "42501"
_NAME_THE_AUTHORITY = (
    "On every host, end DATABASE_URL with &sslrootcert=/FULL/PATH/ca.pem: a file that holds "
    "the certificate of the authority that signed the server's."
)
# libpq gives no code when it cannot connect, only words.
_MENDS = {
    "root certificate file": f"To verify the server, a root certificate is needed. {_NAME_THE_AUTHORITY}",
    "certificate verify failed": (
        "The server's certificate has expired, or is not signed by an authority in sslrootcert. "
        f"{_NAME_THE_AUTHORITY} With sslrootcert=system, set SSL_CERT_FILE to the system's bundle, "
        "such as /etc/ssl/certs/ca-certificates.crt."
    ),
    "does not match host name": "The host in DATABASE_URL must be a name in the server's certificate.",
    "server does not support SSL": "DATABASE_URL asks for TLS. Set ssl = on in the server's postgresql.conf.",
    "may not be used with sslrootcert=system": "With sslrootcert=system, sslmode must be verify-full.",
}


def explain(error: BaseException | None) -> str | None:
    """Looks down the chain too: Django wraps the driver's error, sometimes twice."""
    while error is not None:
        if type(error).__module__.startswith("psycopg"):
            first_line = str(error).partition("\n")[0]
            sqlstate = getattr(error, "sqlstate", None)
            if sqlstate == _NO_RIGHT:
                return _lacks_rights(first_line)
            if sqlstate is None and first_line.startswith("connection"):
                return cannot_connect(error)
        error = error.__cause__ or error.__context__
    return None


def cannot_connect(error: BaseException) -> str:
    said = str(error).strip()
    if "permission denied for database" in said:
        return _lacks_rights("it may not connect")
    for words, mend in _MENDS.items():
        if words in said:
            return f"Cannot open the database. {mend}\n{said.splitlines()[0]}"
    return f"Cannot open the database. Check DATABASE_URL. {said}"


def require_schema() -> None:
    """Tables in a schema that the role may not use are hidden, and the database would pass for empty."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_schema()")
        if cursor.fetchone() == (None,):
            raise Refusal(_lacks_rights("it may use no schema on its search path"))


def require_tables() -> None:
    """Or the site would start, and fail on whichever page first needs the table."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT min(relname::text) FROM pg_class "
            "WHERE relname = ANY(%s) AND pg_table_is_visible(oid) "
            "AND NOT (has_table_privilege(oid, 'SELECT') AND has_table_privilege(oid, 'INSERT'))",
            [connection.introspection.django_table_names()],
        )
        if table := cursor.fetchone()[0]:
            raise Refusal(_lacks_rights(f"it may not read and write the table {table}"))


def _lacks_rights(what: str) -> str:
    name, role = connection.settings_dict["NAME"], connection.settings_dict["USER"] or "ROLE"
    return (
        f"The role in DATABASE_URL lacks a right in the database ({what}). It should own the database "
        "and its tables. As PostgreSQL's administrator, open that database in psql and run:\n"
        f'    ALTER DATABASE "{name}" OWNER TO "{role}";\n'
        f'    GRANT ALL ON SCHEMA public TO "{role}";\n'
        f"    SELECT format('ALTER TABLE %I OWNER TO %I', tablename, '{role}') "
        "FROM pg_tables WHERE schemaname = 'public' \\gexec"
    )
