"""The start and the end of the process."""

import gc
import sys


def main() -> None:
    # Looking for garbage as often as usual slows both a short run and a long file.
    gc.set_threshold(100_000)
    try:
        from queuecalc.cli.app import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt:  # while the modules load
        status = 130
    except Exception as error:
        print(f"Error: queuecalc cannot start: {error!r}. Install it again.", file=sys.stderr)
        status = 70
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    main()
