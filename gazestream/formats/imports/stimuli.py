"""Decides which scene each of a file's stimuli is shown under."""

from functools import cached_property
from pathlib import Path, PureWindowsPath

from gazestream.formats.imports.tracks import Found, Span
from gazestream.formats.scene_file import MAX_IMAGE_MB, attach_image
from gazestream.formats.text import bare_name, read_bytes
from gazestream.model.errors import GazestreamError
from gazestream.model.scene import MAX_AOIS, Scene
from gazestream.model.validation import Origin, validate

_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".bmp")


class Stimuli:
    """The user's scene applies to the stimulus of its name or image; with no such, to all."""

    def __init__(self, found: Found, scene: Scene | None) -> None:
        self._found = found
        self._given = scene is not None
        self._scene = _with_names(scene or Scene(), found)
        self._made: dict[tuple[str | None, tuple[float, ...] | None], Scene] = {}
        spans = (span for track in found.tracks for span in track.spans)
        self._names = list(dict.fromkeys(span.stimulus for span in spans if span.stimulus))
        own = _spellings(scene.name) | _spellings(scene.image or scene.name) if scene else set()
        self._matches = [name for name in self._names if _spellings(name) & own]
        if scene and len(self._names) > 1:
            found.notes.append(
                f'The scene "{scene.name}" applies to {", ".join(self._matches)} only.'
                if self._matches
                else f'No stimulus is named like the scene "{scene.name}" or its image, so its '
                f"AOIs apply to all {len(self._names)}."
            )

    def scene(self, span: Span | None) -> Scene:
        key = (span.stimulus, span.placement) if span else (None, None)
        if key not in self._made:
            self._made[key] = self._make(*key)
        return self._made[key]

    def _make(self, name: str | None, placement: tuple[float, ...] | None) -> Scene:
        scene = self._scene
        if name is None:
            return scene
        if not self._given or (self._matches and name not in self._matches):
            bare = _with_names(Scene(), self._found) if self._given else scene
            size = placement and (placement[2], placement[3])
            bare = bare.model_copy(update={"name": name, "placement": placement, "size": size})
            return self._with_picture(bare)
        if len(self._names) > 1:
            scene = scene.model_copy(update={"name": name})
        if placement and name in self._matches and scene.placement is None:
            where = ", ".join(f"{value:g}" for value in placement)
            self._found.notes.append(f"{name} is placed at [{where}], as the file says.")
            scene = scene.model_copy(update={"placement": placement})
        return scene

    def _with_picture(self, scene: Scene) -> Scene:
        """With the picture beside the file that is named like the stimulus, or like the file."""
        path = self._found.path
        wanted = {PureWindowsPath(scene.name).name.casefold()}
        if len(self._names) == 1:
            wanted.add(bare_name(path).casefold())
        for picture in self._pictures:
            if wanted & {picture.name.casefold(), picture.stem.casefold()}:
                try:
                    scene = attach_image(scene, read_bytes(picture, MAX_IMAGE_MB * 2**20 + 1))
                except GazestreamError as error:
                    self._found.warnings.append(f"{picture.name} is not shown. {error}")
                    continue
                where = "where the file says" if scene.placement else "unscaled at the origin"
                self._found.notes.append(
                    f"A picture in the file's folder is taken as the stimulus ({picture.name} for "
                    f"{scene.name}), {where}. Set a scene to change that."
                )
                return scene.model_copy(update={"image": picture.name})
        return scene

    @cached_property
    def _pictures(self) -> list[Path]:
        try:
            beside = sorted(self._found.path.parent.iterdir())
        except OSError:
            return []
        return [path for path in beside if path.suffix.lower() in _PICTURES]


def _spellings(name: str) -> set[str]:
    path = PureWindowsPath(name.casefold())  # which takes both kinds of slash
    return {name.casefold(), path.name, path.stem} - {""}


def _with_names(scene: Scene, found: Found) -> Scene:
    """`scene`, and outside its expected order any further AOIs that the file names."""
    known = {aoi.name for aoi in scene.aoi}
    missing = [name for name in found.aoi_names if name not in known]
    if not missing:
        return scene
    if len(known) + len(missing) > MAX_AOIS:
        raise GazestreamError(f"{found.path} names over {MAX_AOIS} AOIs. Check source.aoi.")
    listed = [{"name": name} for name in missing]
    try:
        added = validate(Scene, {"aoi": listed}, Origin(str(found.path))).aoi
    except GazestreamError as error:
        raise GazestreamError(str(error).split("\n")[0]) from None
    if not known:
        found.notes.append(
            "The expected order of AOIs is that of their first rows. Set a scene to give another."
        )
        return scene.model_copy(update={"aoi": added})
    found.warnings.append(
        f'{len(missing)} of the AOIs are not in the scene "{scene.name}", and so have no place in '
        f"its order: {', '.join(missing[:5])}{', ...' if len(missing) > 5 else '.'}"
    )
    return scene.model_copy(update={"aoi": scene.aoi + added, "order": scene.expected_order})
