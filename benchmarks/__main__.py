import subprocess
import sys

from benchmarks import commands, country, ingestion, national_sum, plans, programme, soak, year_of_runs

ALL = {
    "country": country,
    "national": national_sum,
    "plans": plans,
    "programme": programme,
    "commands": commands,
    "ingestion": ingestion,
    "year": year_of_runs,
    "soak": soak,
}

names = sys.argv[1:] or [name for name in ALL if name != "soak"]
for name in names:
    if name not in ALL:
        sys.exit(f"There is no benchmark '{name}'; choose from {', '.join(ALL)}.")
    if len(names) > 1:  # Apart, since a child's peak memory counts that of its parent.
        subprocess.run([sys.executable, "-m", "benchmarks", name], check=True)
    else:
        print(f"\n{name}: {ALL[name].__doc__}", flush=True)
        ALL[name].main()
