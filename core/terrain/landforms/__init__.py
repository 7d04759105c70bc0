"""Stages that give a sketched land its forms: eroded valleys, level strata, and a coast."""
