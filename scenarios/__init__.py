"""The problem as data: instances, demand, settings, designs and their files."""
