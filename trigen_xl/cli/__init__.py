"""The `trigen-xl` command."""

STOPPED = 130  # the shell's exit code for a program that Ctrl-C ended: 128 + SIGINT
STOPPED_WORDS = "Stopped. No file was left half written."
