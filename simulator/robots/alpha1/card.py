"""The memory card: action files, and how long each plays."""

RESET_POSES = ("default", "初始化")
GETTING_UP = ("get up", "gamepad/Fall forward rise", "gamepad/Fall backward rise")


def stock_card() -> dict[str, float]:
    """Give seconds by path, without the folder `action` and the `.hts`."""
    card = {
        "Default": 1.0,
        "初始化": 1.0,
        "Move Back": 4.32,
        "Move Leftward": 3.0,
        "move rightward": 3.0,
        "turn left": 3.0,
        "turn right": 3.0,
        "get up": 6.0,
        "Left punch": 2.0,
        "Right punch": 2.0,
        "push-up": 12.0,
        "Waka waka": 45.0,
        "presentation extended edition": 60.0,
        "俯卧撑": 12.0,
        "@鞠躬": 4.0,
        "@Wave": 4.0,
        "#小苹果": 40.0,
        "%三只小猪": 90.0,
        "walk/turn_left": 2.0,
        "walk/turn_right": 2.0,
        "gamepad/Forward": 4.24,
        "gamepad/Backward": 4.32,
        "gamepad/Leftward": 1.5,
        "gamepad/Rightward": 1.5,
        "gamepad/TurnLeft": 1.5,
        "gamepad/TurnRight": 1.5,
        "gamepad/Fall forward rise": 6.0,
        "gamepad/Fall backward rise": 6.0,
    }
    for way in ("forward", "back", "left", "Right"):
        for pace, seconds in (("slow", 3.0), ("mid", 2.0), ("fast", 1.5)):
            card[f"walk/{way}_{pace}"] = seconds
    return card


def find_action(card: dict[str, float], asked: str) -> str | None:
    """Find a file by its bare name or its whole path; FAT ignores case."""
    for action in card:
        if asked.lower() == f"action/{action}.hts".lower() or (
            asked.lower() == action.lower() and "/" not in action
        ):
            return action
    return None


def list_folder(card: dict[str, float], folder: str) -> list[str]:
    """Name the files directly in a folder such as `action` or `action/walk`."""
    paths = (f"action/{action}".rpartition("/") for action in card)
    return [name for parent, _, name in paths if parent == folder.lower().strip("/")]
