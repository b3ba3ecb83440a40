from offers.commands import clear
from offers.management.offline import command_for

Command = command_for(clear)
