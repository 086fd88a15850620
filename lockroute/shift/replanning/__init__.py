"""Plans again from an earlier plan, with as few changes as are worth making."""
