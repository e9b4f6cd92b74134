"""Injects faults into real servers and checks what their clients saw. See docs/testing.md."""
