from offers.commands import screen
from offers.management.offline import command_for

Command = command_for(screen)
