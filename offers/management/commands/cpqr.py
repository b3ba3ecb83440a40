from offers.commands import cpqr
from offers.management.offline import command_for

Command = command_for(cpqr)
