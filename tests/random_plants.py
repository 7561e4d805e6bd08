"""Seeded random plants that use every key."""

import random


class _Builder:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        # Round fixed times make events coincide, which is where the rules are hardest.
        self.round = self.rng.random() < 0.3
        self.data = {"format": 1, "horizon": "6000 h", "crews": {}, "equipment": {}, "blocks": {}}

    def chance(self, probability):
        return self.rng.random() < probability

    def some(self, probability, **keys):
        return {key: value for key, value in keys.items() if self.chance(probability)}

    def law(self, mean):
        mean *= self.rng.choice([0.5, 1, 2])
        if self.round and self.chance(0.8):
            return f"{mean} h"
        spread = {"mean": f"{mean} h", "sd": f"{mean / 2} h"}
        bounds = {"min": f"{mean / 2} h", "max": f"{mean * 2} h"}
        return self.rng.choice(
            [
                {"law": "exponential", "mean": f"{mean} h"},
                {"law": "weibull", "shape": self.rng.choice([0.8, 2.5]), "mean": f"{mean} h"},
                {"law": "lognormal", **spread},
                {"law": "gamma", **spread},
                {"law": "normal", **spread},
                {"law": "uniform", **bounds},
                {"law": "triangular", "mode": f"{mean} h", **bounds},
                {"law": "empirical", "values": [f"{mean * share} h" for share in (0.5, 1, 1, 2)]},
            ]
        )

    def work(self):
        crew, spare = (self.rng.choice(list(self.data[section])) for section in ("crews", "spares"))
        return self.some(0.6, crew=crew, cost=self.rng.randint(1, 900)) | self.some(0.15, spare=spare)

    def mode(self):
        repair = "0 h" if self.chance(0.05) else self.law(40)
        extras = self.some(0.2, restores=0.5, kijima=1, life_after_repair=self.law(400))
        return {"life": self.law(600), "repair": repair, **self.work(), **extras}

    def drive(self):
        part = {
            "loss": "5 %",
            "after": "600 h",
            **self.some(0.5, exponent=1.5, spread=0.3, cylinder_factor=1.1),
        }
        if self.chance(0.5):
            part |= {"fails_at": "9 %", "repair": self.law(20), **self.work()}
        fuel = self.some(0.7, fuel_use=self.rng.choice(["300 m3/h", "0.3 m3/kWh"]))
        return {"power": "1100 kW", "wear": {"valves": part}, **fuel}

    def seasons(self):
        data, system = self.data, self.data["system"]
        block = data["blocks"][system]
        least = {"need": {system: block.get("stages", 1)}}
        data["seasons"] = {
            "rest": {"from": "03-01", "need": {system: 0}},
            "fill": {"from": "03-20", **self.some(0.4, spread="5 d", failure_factor=2)},
            "slow": {"from": "05-10", **least, **self.some(0.4, failure_factor={"e0": 0.5})},
            "draw": {"from": "07-01"},
        }
        if self.chance(0.3):
            data["seasons"]["rest"]["need"][self.rng.choice(list(data["blocks"]))] = 0
        if self.chance(0.7):
            data["storage"] = {"store": {"capacity": "120 Mm3", "initial": "10 %", "by": system}}
            for season, way, rate in (("fill", "inject", 2), ("slow", "inject", 1), ("draw", "withdraw", 3)):
                data["seasons"][season][way] = {"store": f"{rate} Mm3/d"}
            rising = {"empty": "50 bar", "full": "110 bar"}
            power = {"flow": "1 Mm3/d", "suction": "40 bar", "discharge": rising}
            power["withdrawal"] = {"flow": "2 Mm3/d", "suction": rising, "discharge": "120 bar"}
            for member in block.get("of") or block["series"]:
                if member in data["equipment"]:
                    data["equipment"][member]["power"] = power

    def equipment(self):
        name = f"e{len(self.data['equipment'])}"
        start = {"probability": 0.15, "repair": self.law(10), **self.work()}
        self.data["equipment"][name] = {
            "kind": "gpu",
            "count": self.rng.randint(1, 4),
            "failures": {f"m{number}": self.mode() for number in range(self.rng.randint(1, 2))},
            **self.some(0.3, start_failure=start, start_time=self.law(4)),
            **(self.drive() if self.chance(0.3) else {}),
        }
        return name

    def block(self, depth):
        members = [
            self.block(depth - 1) if depth and self.chance(0.5) else self.equipment()
            for _ in range(self.rng.randint(1, 2))
        ]
        size = sum(self.data["equipment"].get(member, {"count": 1})["count"] for member in members)
        if self.chance(0.3):
            block = {"series": members, **self.some(0.5, interlock=True)}
        else:
            stages = 2 if size > 1 and self.chance(0.2) else 1
            block = {
                "of": members,
                "need": stages * self.rng.randint(1, size // stages),
                "stages": stages,
                "standby": self.rng.choice(["hot", "cold", "cold", "30 %"]),
                "rotation": self.rng.choice(["least_hours", "order", "lead"]),
            }
        if self.supply and self.chance(0.5):
            block["powered_by"] = self.supply
        name = f"b{len(self.data['blocks'])}"
        self.data["blocks"][name] = block | self.some(0.4, downtime_cost="50 /h")
        return name

    def crew(self):
        shift = self.rng.choice(
            [
                {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"},
                {"days": ["wed", "sat", "sun"], "from": "20:00", "to": "09:30"},
            ]
        )
        extras = self.some(0.4, travel=self.law(2), shift=shift, rate="30 /h", callout=15, preempt=True)
        return {"size": self.rng.randint(1, 3), **extras}

    def spare(self):
        lead = "0 h" if self.chance(0.1) else self.law(200)
        return {"stock": self.rng.randint(0, 2), "lead": lead, "cost": 40, "holding": "100 /yr"}

    def task(self, equipment, lesser):
        spec = self.data["equipment"][equipment]
        extras = self.some(
            0.3,
            first="100 h",
            stagger=self.rng.choice([True, "24 h"]),
            restores=self.rng.choice([0, 0.5]),
            modes=[self.rng.choice(list(spec["failures"]))],
            defer="150 h",
            opportunity="70 %",
        )
        if "seasons" in self.data:
            extras |= self.some(0.3, season=self.rng.choice([["rest"], ["fill", "draw"]]))
        due = {"clock": self.rng.choice(["running", "age", "calendar"]), "every": self.law(500)}
        if "wear" in spec and self.chance(0.6):
            inspect = {"every": self.law(150), "cost": 20, **self.some(0.5, error=0.2)}
            due = {"wear": "valves", "above": "4 %", **self.some(0.5, inspect=inspect)}
            extras = {
                key: value for key, value in extras.items() if value and key not in ("first", "stagger")
            }
        return {
            "equipment": equipment,
            **due,
            "duration": "0 h" if self.chance(0.1) else self.law(16),
            "includes": lesser if self.chance(0.5) else [],
            **self.work(),
            **extras,
        }

    def policy(self):
        tasks = {}
        for equipment in self.data["equipment"]:
            names = [f"{equipment}-t{level}" for level in range(self.rng.choice([0, 1, 1, 3]))]
            for level, name in enumerate(names):
                tasks[name] = self.task(equipment, names[:level][-1:])
        outage = {"unit": "e0-1", "date": "2027-05-01 06:00", "duration": "3 d", **self.work()}
        return {"tasks": tasks, **self.some(0.3, outages=[outage], set={"crews.c0.size": 2})}

    def plant(self):
        data = self.data
        data["crews"] = {f"c{number}": self.crew() for number in range(2)}
        data["spares"] = {f"s{number}": self.spare() for number in range(2)}
        self.supply = None
        self.supply = self.block(1) if self.chance(0.4) else None
        data["system"] = self.block(2)
        if self.chance(0.2):
            self.equipment()
        if self.chance(0.3):
            data["common_causes"] = {
                f"storm{number}": {
                    "life": self.law(800),
                    "repair": self.law(30),
                    "units": sorted({self.rng.choice(list(data["equipment"])) for _ in range(2)}),
                    "cost": 70,
                }
                for number in range(2)
            }
        if self.chance(0.4):
            self.seasons()
        if self.chance(0.75):
            data["policies"] = {"plan": self.policy()}
        return (
            data
            | {"start": "2027-02-10", "energy_price": "0.1 /kWh"}
            | self.some(0.3, warmup="500 h", discount="8 %")
        )


class _Extras(_Builder):
    """Adds unlike units, flaws, inspections and the rest to a finished plant."""

    def __init__(self, seed, data):
        super().__init__(f"extras {seed}")
        self.data = data
        self.tasks = data.setdefault("policies", {"plan": {"tasks": {}}})["plan"]["tasks"]

    def amount(self, size):
        drawn = {"law": "uniform", "min": "0 MW", "max": f"{1.2 * size} MW", "step": "2 d"}
        return self.rng.choice(
            [f"{0.7 * size} MW", drawn, {"peak": f"{size} MW", "daily": [90, 90, 100, 60, 60, 0, 30]}]
        )

    def demand(self, name, block):
        size = 0
        for member in block["of"]:
            spec = self.data["equipment"].get(member) or self.data["blocks"][member]
            each = self.rng.choice([10, 16, 25])
            size += each * spec.get("count", 1)
            spec |= {} if "demand" in spec else {"capacity": f"{each} MW"}
            spec |= self.some(0.4 * ("kind" in spec), warm_air={"loss": "0.7 %", "most_gain": "5 %"})
        del block["need"], block["stages"]
        block |= {"demand": self.amount(size), **self.some(0.5, shortage_cost="2 /MWh")}
        for season in self.data.get("seasons", {}).values():
            if season.get("need", {}).get(name):
                del season["need"][name]
                season["demand"] = {name: self.amount(size / 2)}

    def looking(self, kind, mode):
        look = {"equipment": kind, "finds": mode, "duration": self.rng.choice(["0 h", "4 h"]), **self.work()}
        due = {"clock": self.rng.choice(["calendar", "running"]), "every": self.law(150)}
        self.tasks[f"{kind}-{mode}-look"] = look = look | self.some(0.5, chance=0.7, online=True)
        look |= (
            {"dates": ["each-01", "each-15 06:00"], **self.some(0.5, stagger="1 d")}
            if self.chance(0.3)
            else due
        )
        return look

    def degraded_or_hidden(self, kind, spec):
        for name, mode in spec["failures"].items():
            if self.chance(0.3):
                mode |= {"derates": "30 %", **self.some(0.4, defer="100 h")}
            elif self.chance(0.25):
                mode["hidden"] = True
                self.looking(kind, name)
            if self.chance(0.25):
                mode["warning"] = self.law(100)
                self.looking(kind, name)["then"] = change = f"{kind}-{name}-change"
                self.tasks[change] = {
                    "equipment": kind,
                    "modes": name,
                    "duration": self.law(8),
                    **self.work(),
                }
                self.tasks[change] |= self.some(0.3, defer="50 h", opportunity="50 %", during_repair=True)

    def plant(self):
        data = self.data
        for task in self.tasks.values():
            task |= self.some(0.5, during_repair=True, first_life=True)
        for name, block in data["blocks"].items():
            if "of" in block and self.chance(0.5):
                self.demand(name, block)
        for kind, spec in data["equipment"].items():
            self.degraded_or_hidden(kind, spec)
            spec |= self.some(0.3, start_hours="10 h", vent="500 m3", travel={"c0": self.law(3)})
        for crew in data["crews"].values():
            crew |= self.some(0.4, standing_cost="5 /h")
            if "shift" in crew:
                crew |= self.some(0.5, on_call={"rate": "70 /h", "callout": 9})
                crew["shift"] |= self.some(0.5, late_starts=False)
        gas = {"price": "0.2 /m3", "co2_price": "80 /t", "methane_price": "900 /t"}
        air = [f"{degrees} °C" for degrees in (0, 2, 9, 14, 20, 28, 33, 30, 22, 15, 8, 1)]
        return data | {"air_temperature": air} | self.some(0.5, gas=gas, tasks_in_warmup=True)


class _Reworks(_Builder):
    """Adds rework, and repairs that include tasks, to a finished plant."""

    def __init__(self, seed, data):
        super().__init__(f"reworks {seed}")
        self.data = data

    def rework(self):
        rework = {"probability": self.rng.choice([0.3, 1]), "life": self.law(50), "repair": self.law(8)}
        return self.some(0.5, rework=rework | self.some(0.5, cost=60))

    def plant(self):
        policy = self.data.get("policies", {}).get("plan", {})
        tasks = policy.get("tasks", {})
        for kind, spec in self.data["equipment"].items():
            own = [name for name, task in tasks.items() if task["equipment"] == kind]
            for mode in spec["failures"].values():
                mode |= self.rework() | self.some(0.6, includes=self.rng.sample(own, min(len(own), 2)))
        for job in (*tasks.values(), *policy.get("outages", ())):
            job |= self.rework()
        for outage in policy.get("outages", ()) if "e0-t0" in tasks else ():
            outage["stands_for"] = "e0-t0"
        return self.data


WITH_REWORK = range(1000, 1040)
"""The events of the lower seeds are pinned by `tests/release`, so newer keys begin here."""


def random_plant(seed):
    """Every other one has the extras."""
    data = _Builder(seed).plant()
    data = _Extras(seed, data).plant() if seed % 2 else data
    return _Reworks(seed, data).plant() if seed >= WITH_REWORK.start else data


def shuffled(data, rng):
    """The same scenario with the keys of its mappings in another order."""
    if not isinstance(data, dict):
        return data
    keys = rng.sample(list(data), len(data))
    return {key: shuffled(data[key], rng) for key in keys}
