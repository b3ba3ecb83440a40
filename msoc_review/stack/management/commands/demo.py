from msoc_review.stack.command import StackCommand
from offers import demo


class Command(StackCommand):
    help = "Start the site with fictional demo data, and print a login for each role."

    def prepare(self) -> list[str]:
        if not demo.is_loaded():
            self.say("Loading demo data")
        rows = [("Role", "Email", "Password"), *demo.load()]
        role_width = max(len(role) for role, _, _ in rows)
        email_width = max(len(email) for _, email, _ in rows)
        return [
            "",
            *(
                f"  {role:<{role_width}}  {email:<{email_width}}  {password}"
                for role, email, password in rows
            ),
        ]
