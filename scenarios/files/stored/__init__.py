"""What lrpsim writes and reads back: snapshots, designs and run folders."""
