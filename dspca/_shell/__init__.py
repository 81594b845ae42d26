"""The `dspca` command. It offers `command.main`."""
