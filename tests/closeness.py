import pytest


def close(value, error=1e-12):
    """Relative only: pytest's own absolute allowance would pass any tiny probability."""
    return pytest.approx(
        value if isinstance(value, dict | list) else float(value), rel=error, abs=0
    )
