"""Days on which a dispatcher decides, or users' processes act. Start at stepping.py."""
