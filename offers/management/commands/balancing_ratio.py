from offers.commands import balancing_ratio
from offers.management.offline import command_for

Command = command_for(balancing_ratio)
