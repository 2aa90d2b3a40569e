"""What differs by operating system: memory, CPUs, files and the environment."""
