"""From a story that breaks a rule to the smallest that still breaks it."""


def shrunk(story, breaks):
    """`story.smaller()` gives simpler stories, the boldest cuts first."""
    tried = set()
    while True:
        for candidate in story.smaller():
            if repr(candidate) not in tried:
                tried.add(repr(candidate))
                if breaks(candidate):
                    story = candidate
                    break
        else:
            return story
