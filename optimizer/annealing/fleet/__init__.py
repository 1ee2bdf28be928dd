"""The annealer for types of vehicle, trips and timetables. Its files have the jobs of their namesakes in `plain`."""
