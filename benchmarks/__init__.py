"""Speed and memory measurements: ``python -m benchmarks [NAME...]``.

A benchmark is a module in this folder whose ``run()`` yields `harness.Measurement` rows.
"""
