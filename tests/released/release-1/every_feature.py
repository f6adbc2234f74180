"""Reads every feature of release 1."""

import math

import numpy as np


def calculate_priority(jobs, operations):
    of_jobs = jobs.span - jobs.min_span + jobs.size + jobs.end - jobs.slack
    waiting = operations.start - operations.earliest_start - operations.slack
    lost = operations.duration - operations.min_duration
    crowd = np.bincount(operations.machine)[operations.machine]
    return of_jobs, of_jobs[operations.job] + waiting + lost * operations.flexibility + operations.machine_load / crowd


def option_cost(options):
    lost = (options.duration - options.min_duration) / options.flexibility
    pressure = options.utilisation + options.demand + np.log1p(options.machine_load)
    rivals = np.bincount(options.machine)[options.machine] / np.bincount(options.operation)[options.operation]
    return (lost + pressure + rivals - options.chosen) / math.e
