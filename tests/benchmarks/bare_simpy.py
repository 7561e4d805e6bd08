"""The least SimPy script for each benchmark plant. Each returns its events and the availability."""

import math
import random

import simpy


class Shop:
    def __init__(self, env, running):
        self.env, self.running = env, running
        self.since = self.full = 0.0
        self.events = 0

    def change(self, step):
        now = self.env.now
        if self.running >= 3:
            self.full += now - self.since
        self.since = now
        self.running += step


def three_of_four_hot(hours, seed):
    env, rng = simpy.Environment(), random.Random(seed)
    shop = Shop(env, 4)

    def unit():
        while True:
            yield env.timeout(rng.expovariate(1 / 1000))
            shop.change(-1)
            shop.events += 1
            yield env.timeout(rng.expovariate(1 / 50))
            shop.change(+1)
            shop.events += 1

    for _ in range(4):
        env.process(unit())
    env.run(hours)
    shop.change(0)
    return shop.events, shop.full / hours


def three_plus_one_weibull(hours, seed):
    env, rng = simpy.Environment(), random.Random(seed)
    shop, duty, team = Shop(env, 0), simpy.Resource(env, 3), simpy.Resource(env, 1)
    scale = 1000 / math.gamma(1.5)
    sigma = math.sqrt(math.log1p((26.647 / 50) ** 2))
    mu = math.log(50) - sigma**2 / 2

    def unit():
        while True:
            with duty.request() as place:
                yield place
                shop.change(+1)
                yield env.timeout(rng.weibullvariate(scale, 2))
                shop.change(-1)
                shop.events += 1
            with team.request() as turn:
                yield turn
                yield env.timeout(rng.lognormvariate(mu, sigma))
                shop.events += 1

    for _ in range(4):
        env.process(unit())
    env.run(hours)
    shop.change(0)
    return shop.events, shop.full / hours
