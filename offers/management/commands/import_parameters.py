from offers.commands import import_parameters
from offers.management.offline import command_for

Command = command_for(import_parameters)
