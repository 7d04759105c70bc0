@tool
extends Node3D
## A level from TexGAN: ground with collision, water, and plants and rocks.
##
## The nodes are built from the maps and [member data] when the scene enters the tree, and are never
## saved. The level is centred on this node, with X east and Z south, and heights are metres.

## A chunk of the ground splits into four when the camera is nearer than this many of its sides.
const SPLIT_DISTANCE := 1.6
## In pixels. A ray that is exactly on an edge can slip through, and rays are often cast at whole pixels.
const COLLISION_NUDGE := Vector2(0.0011, 0.0006)
const COVER_SPACING := {"grass": 0.8, "stone": 1.3}
const COVER_TILES := 2  # to each side of the camera's
const WOODED_TREES_PER_KM2 := 600.0
const FLOATS_PER_TRANSFORM := 12
## The Compatibility renderer adds a light that casts shadows after the gamma curve, which makes it far brighter.
const COMPATIBILITY_SUN := 0.27

## Scales the distances within which plants and rocks have their full meshes. Lower is faster.
@export_range(0.1, 3.0) var detail := 0.5:
	set(value):
		detail = value
		if is_node_ready():
			_build()
## The ground's physics layers.
@export_flags_3d_physics var collision_layer := 1

@export_group("Resources")
@export var data: Resource
@export var maps := {}
@export var layer_albedo_height: Array[Texture2D]
@export var layer_normal_roughness: Array[Texture2D]
@export var ground_material: ShaderMaterial
## The materials of the water and the props, by their names.
@export var materials := {}
## Scenes that stand in for the props, by their kinds, such as "conifer".
@export var own_meshes := {}

var _heights: Image
var _water: Image
var _spacing: float
var _built: Node3D
var _rings: Array[Node3D] = []
var _shaded: Array[ShaderMaterial] = []


func _ready() -> void:
	set_notify_transform(true)
	_build()
	_adapt_daylight.call_deferred()


func _process(_delta: float) -> void:
	var viewport := get_viewport()
	if Engine.is_editor_hint():
		viewport = Engine.get_singleton("EditorInterface").get_editor_viewport_3d()
	if viewport.get_camera_3d():
		_move_cover(to_local(viewport.get_camera_3d().global_position))


func _notification(what: int) -> void:
	if what == NOTIFICATION_TRANSFORM_CHANGED:
		_share_transform()


## The level's width and length in metres.
func get_size() -> Vector2:
	return Vector2(_heights.get_size()) * _spacing


## The ground's height at a place in this node's space.
func height_at(x: float, z: float) -> float:
	var pixel := _pixel_at(x, z)
	var corner := Vector2i(pixel).min(_heights.get_size() - Vector2i(2, 2))
	var share := pixel - Vector2(corner)
	var rows: Array[float] = []
	for row in [corner.y, corner.y + 1]:
		rows.append(lerpf(_heights.get_pixel(corner.x, row).r, _heights.get_pixel(corner.x + 1, row).r, share.x))
	return lerpf(rows[0], rows[1], share.y)


## Whether a place in this node's space is under water.
func is_wet(x: float, z: float) -> bool:
	if not _water and maps.has("water"):
		_water = maps.water.get_image()
	return _water != null and _water.get_pixelv(Vector2i(_pixel_at(x, z).round())).r > 0.5


func _pixel_at(x: float, z: float) -> Vector2:
	var last := Vector2(_heights.get_size() - Vector2i.ONE)
	return (Vector2(x, z) / _spacing + last / 2).clamp(Vector2.ZERO, last)


func _build() -> void:
	if _built:
		_built.free()
	_rings.clear()
	_shaded.clear()
	_spacing = data.get_meta("spacing")
	_heights = maps.height.get_image()
	_built = _add(self, Node3D.new(), "Built")
	_build_ground()
	_build_collision()
	_build_surfaces()
	var props: Dictionary = data.get_meta("props")
	for kind: String in props:
		var parent := _add(_built, Node3D.new(), kind.to_pascal_case())
		if props[kind].has("transforms"):
			_build_instances(parent, kind, props[kind])
		else:
			_build_cover(parent, kind, props[kind])
	_share_transform()


## A level that is put into a scene with a sun or a sky of its own leaves the lighting to that.
func _adapt_daylight() -> void:
	var daylight := get_node_or_null("Daylight")
	if not daylight or Engine.is_editor_hint() or not is_inside_tree():
		return
	for own in daylight.get_children():
		if own is DirectionalLight3D and own.shadow_enabled and not RenderingServer.get_rendering_device():
			own.light_energy *= COMPATIBILITY_SUN
			own.sky_mode = DirectionalLight3D.SKY_MODE_LIGHT_ONLY  # its disc would be darker than the sky
		for other in get_viewport().find_children("*", own.get_class(), true, false):
			if other != own and not other.is_queued_for_deletion():
				own.queue_free()
				break


func _add(parent: Node, node: Node3D, title: String) -> Node3D:
	node.name = title
	parent.add_child(node)
	if not Engine.is_editor_hint():
		node.owner = self
	return node


## A copy of a material that knows the level's maps. The copy keeps these out of the saved scene.
func _with_maps(material: Material, parameters := {}) -> Material:
	if material is not ShaderMaterial:
		return material
	var copy: ShaderMaterial = material.duplicate()
	copy.set_shader_parameter("spacing", _spacing)
	for key: String in maps:
		copy.set_shader_parameter(key + "_map", maps[key])
	for key: String in parameters:
		copy.set_shader_parameter(key, parameters[key])
	_shaded.append(copy)
	return copy


func _share_transform() -> void:
	for material in _shaded:
		material.set_shader_parameter("level_to_world", global_transform)
		material.set_shader_parameter("world_to_level", global_transform.affine_inverse())


# The ground is a quadtree of one flat mesh, which the shader displaces.


func _build_ground() -> void:
	var parameters := {"has_color": maps.has("color"), "has_normal": maps.has("normal")}
	var trees := 0.0
	for kind in ["conifer", "broadleaf"]:
		trees += data.get_meta("props").get(kind, {}).get("transforms", []).size() / float(FLOATS_PER_TRANSFORM)
	parameters.has_woods = trees > WOODED_TREES_PER_KM2 * get_size().x * get_size().y / 1e6
	if layer_albedo_height:
		parameters.albedo_height = _texture_array(layer_albedo_height)
	if layer_normal_roughness.size() == layer_albedo_height.size() and layer_normal_roughness:
		parameters.normal_roughness = _texture_array(layer_normal_roughness)
		parameters.has_layer_normals = true
	var mesh := _chunk_mesh(data.get_meta("chunk"))
	mesh.surface_set_material(0, _with_maps(ground_material, parameters))
	var rows: Array = data.get_meta("chunks")
	var side := nearest_po2(maxi(rows.size(), rows[0].size()))
	_build_chunk(_add(_built, Node3D.new(), "Ground"), mesh, Vector2i.ZERO, side)


## Builds the chunk that covers `side` of the finest ones from `first` on, and all those within it.
func _build_chunk(parent: Node3D, mesh: Mesh, first: Vector2i, side: int) -> MeshInstance3D:
	var rows: Array = data.get_meta("chunks")
	if first.y >= rows.size() or first.x >= rows[0].size():
		return null
	var squares: int = data.get_meta("chunk")
	var chunk: MeshInstance3D = _add(parent, MeshInstance3D.new(), "Chunk_%d_%d_%d" % [side, first.x, first.y])
	var corner := (Vector2(first * squares) - Vector2(_heights.get_size() - Vector2i.ONE) / 2) * _spacing
	chunk.mesh = mesh
	chunk.position = Vector3(corner.x, 0, corner.y)
	chunk.scale = Vector3(side * _spacing, 1, side * _spacing)
	var span := Vector2(rows[first.y][first.x].x, rows[first.y][first.x].y)
	if side > 1:
		chunk.visibility_range_begin = SPLIT_DISTANCE * side * squares * _spacing
		for step in [Vector2i(0, 0), Vector2i(1, 0), Vector2i(0, 1), Vector2i(1, 1)]:
			var finer := _build_chunk(parent, mesh, first + step * (side >> 1), side >> 1)
			if finer:
				finer.visibility_parent = finer.get_path_to(chunk)
				span = Vector2(minf(span.x, finer.custom_aabb.position.y), maxf(span.y, finer.custom_aabb.end.y))
	chunk.custom_aabb = AABB(Vector3(0, span.x - 1, 0), Vector3(squares, span.y - span.x + 1, squares))
	return chunk


## A grid with one more ring of vertices, which hang down as a skirt and close the gaps between chunks.
func _chunk_mesh(squares: int) -> ArrayMesh:
	var positions := PackedVector3Array()
	var uvs := PackedVector2Array()
	var indices := PackedInt32Array()
	var side := squares + 3
	for row in side:
		for column in side:
			var is_skirt := mini(row, column) == 0 or maxi(row, column) == side - 1
			positions.append(Vector3(clampi(column - 1, 0, squares), 0, clampi(row - 1, 0, squares)))
			uvs.append(Vector2(float(is_skirt), 0))
			if maxi(row, column) < side - 1:
				var at := row * side + column
				indices.append_array([at, at + 1, at + side, at + 1, at + side + 1, at + side])
	var normals := PackedVector3Array()
	normals.resize(positions.size())
	normals.fill(Vector3.UP)
	return _mesh([{"positions": positions, "normals": normals, "uvs": uvs, "indices": indices}], {})


func _texture_array(textures: Array[Texture2D]) -> Texture2DArray:
	var images: Array[Image] = []
	for texture in textures:
		var image := texture.get_image().duplicate() as Image
		if image.is_compressed():
			image.decompress()
		image.convert(Image.FORMAT_RGBA8)
		image.resize(textures[0].get_width(), textures[0].get_height())
		if not image.has_mipmaps():
			image.generate_mipmaps()
		images.append(image)
	var array := Texture2DArray.new()
	array.create_from_images(images)
	return array


## One height field for each of the finest chunks. They overlap by a square, so no ray slips between them.
func _build_collision() -> void:
	if Engine.is_editor_hint():
		return
	var rows: Array = data.get_meta("chunks")
	var squares: int = data.get_meta("chunk")
	var parent := _add(_built, Node3D.new(), "Collision")
	for row in rows.size():
		var body := _add_body(parent, "Row%d" % row)
		for column in rows[row].size():
			var pixels := Rect2i(Vector2i(column, row) * squares, Vector2i.ONE * (squares + 2))
			pixels = pixels.intersection(Rect2i(Vector2i.ZERO, _heights.get_size()))
			var subdivision := int(rows[row][column].z)
			var heights := _heights.get_region(pixels)
			heights.convert(Image.FORMAT_RF)
			if subdivision > 1:
				heights.resize(pixels.size.x * subdivision, pixels.size.y * subdivision, Image.INTERPOLATE_BILINEAR)
				heights = heights.get_region(Rect2i(Vector2i.ZERO, heights.get_size()).grow(-(subdivision >> 1)))
			var square := _spacing / subdivision
			var shape := HeightMapShape3D.new()
			shape.update_map_data_from_image(heights, 0, 1 / square)  # its own squares are one unit wide
			var middle := (Rect2(pixels).get_center() - Vector2(_heights.get_size()) / 2 + COLLISION_NUDGE) * _spacing
			_add_shape(body, shape).transform = Transform3D(Basis.from_scale(Vector3.ONE * square), Vector3(middle.x, 0, middle.y))


func _add_body(parent: Node3D, title: String) -> StaticBody3D:
	var body: StaticBody3D = _add(parent, StaticBody3D.new(), title)
	body.collision_layer = collision_layer
	return body


func _add_shape(body: StaticBody3D, shape: Shape3D) -> CollisionShape3D:
	var collider := CollisionShape3D.new()
	collider.shape = shape
	return _add(body, collider, "Shape%d" % body.get_child_count())


func _build_surfaces() -> void:
	var surfaces: Dictionary = data.get_meta("surfaces")
	for title: String in surfaces:
		var instance: MeshInstance3D = _add(_built, MeshInstance3D.new(), title)
		instance.mesh = _mesh([surfaces[title]], {"is_sea": title == "Sea"})
		if title == "Bridges":
			_add_shape(_add_body(instance, "Body"), instance.mesh.create_trimesh_shape())
		else:
			instance.cast_shadow = GeometryInstance3D.SHADOW_CASTING_SETTING_OFF


func _mesh(parts: Array, parameters: Dictionary) -> ArrayMesh:
	var mesh := ArrayMesh.new()
	var slots := {
		"positions": Mesh.ARRAY_VERTEX,
		"normals": Mesh.ARRAY_NORMAL,
		"tangents": Mesh.ARRAY_TANGENT,
		"colors": Mesh.ARRAY_COLOR,
		"uvs": Mesh.ARRAY_TEX_UV,
		"indices": Mesh.ARRAY_INDEX,
	}
	for part: Dictionary in parts:
		var arrays := []
		arrays.resize(Mesh.ARRAY_MAX)
		for key: String in slots:
			if part.get(key):
				arrays[slots[key]] = part[key]
		mesh.add_surface_from_arrays(Mesh.PRIMITIVE_TRIANGLES, arrays)
		if part.has("material"):
			mesh.surface_set_material(mesh.get_surface_count() - 1, _with_maps(materials[part.material], parameters))
	return mesh


## All the meshes of a scene, as one.
func _merged(scene: PackedScene) -> ArrayMesh:
	var holder := Node3D.new()
	holder.add_child(scene.instantiate())
	add_child(holder)
	var parts := holder.find_children("*", "MeshInstance3D", true, false)
	var mesh := ArrayMesh.new()
	for part: MeshInstance3D in parts:
		var placed := global_transform.affine_inverse() * part.global_transform
		if parts.size() == 1 and part.mesh is ArrayMesh and placed.is_equal_approx(Transform3D.IDENTITY):
			mesh = part.mesh  # with the levels of detail that its import gave it
			break
		for surface in part.mesh.get_surface_count():
			var tool := SurfaceTool.new()
			tool.append_from(part.mesh, surface, placed)
			tool.set_material(part.get_active_material(surface))
			tool.commit(mesh)
	holder.free()
	return mesh


# Each prop is drawn twice: in small cells with its full mesh, and in large regions with its far one.
# The visibility ranges cull whole MultiMeshes, and the shader hands each instance from one to the other.


func _build_instances(parent: Node3D, kind: String, prop: Dictionary) -> void:
	if own_meshes.has(kind):
		_add_batches(parent, "Own", prop, prop.cells, [_merged(own_meshes[kind])], prop.visible_metres)
		return
	var handover: float = minf(prop.near_metres * detail, prop.visible_metres)
	var near: Array = prop.near.map(_mesh.bind({"shown": Vector2(0, handover)}))
	var far: Array = prop.far.map(_mesh.bind({"shown": Vector2(handover, prop.visible_metres)}))
	_add_batches(parent, "Near", prop, prop.cells, near, handover)
	_add_batches(parent, "Far", prop, prop.regions, far, prop.visible_metres)


func _add_batches(parent: Node3D, title: String, prop: Dictionary, runs: PackedInt32Array, meshes: Array, reach: float) -> void:
	var transforms: PackedFloat32Array = prop.transforms
	for run in range(0, runs.size(), 3):
		var buffer := transforms.slice(FLOATS_PER_TRANSFORM * runs[run + 1], FLOATS_PER_TRANSFORM * runs[run + 2])
		var batch := _add_multimesh(parent, "%s%d" % [title, run / 3.0], meshes[runs[run] % meshes.size()], buffer)
		# The range is measured to the middle of the bounds, and an instance may lie in their corner.
		batch.visibility_range_end = reach + batch.get_aabb().size.length() / 2


func _add_multimesh(parent: Node3D, title: String, mesh: Mesh, buffer: PackedFloat32Array) -> MultiMeshInstance3D:
	var multimesh := MultiMesh.new()
	multimesh.transform_format = MultiMesh.TRANSFORM_3D
	multimesh.mesh = mesh
	multimesh.instance_count = int(buffer.size() / float(FLOATS_PER_TRANSFORM))
	multimesh.buffer = buffer
	var batch: MultiMeshInstance3D = _add(parent, MultiMeshInstance3D.new(), title)
	batch.multimesh = multimesh
	return batch


## Grass and stones lie in rings of tiles that follow the camera. The shader places them within each tile.
func _build_cover(parent: Node3D, kind: String, prop: Dictionary) -> void:
	if not maps.has("density_" + kind):
		return
	var reach := minf(2.2 * detail, 1.5)
	var furthest: float = prop.visible_metres * reach
	if own_meshes.has(kind):
		_add_ring(parent, "Own", kind, prop, 1, Vector2(0, furthest), furthest)
		return
	_add_ring(parent, "Near", kind, prop, prop.near.size(), Vector2(0, prop.near_metres * reach), furthest)
	_add_ring(parent, "Far", kind, prop, prop.far.size(), Vector2(prop.near_metres * reach, furthest), furthest)


func _add_ring(parent: Node3D, title: String, kind: String, prop: Dictionary, variants: int, shown: Vector2, furthest: float) -> void:
	var spacing: float = COVER_SPACING[kind] * sqrt(variants)
	var side := ceili(shown.y / spacing / COVER_TILES)
	var metres := side * spacing
	var buffer := PackedFloat32Array()
	for instance in side * side:
		buffer.append_array([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0])
	var ring := _add(parent, Node3D.new(), title)
	ring.set_meta("tile_metres", metres)
	_rings.append(ring)
	for variant in variants:
		var parameters := {
			"shown": shown,
			"cover_map": maps["density_" + kind],
			"cover_side": side,
			"cover_spacing": spacing,
			"cover_reach": furthest,
			"cover_sizes": Vector2(prop.sizes[0], prop.sizes[1]),
			"cover_seed": float(variant + 10 * kind.unicode_at(0)),
		}
		var mesh := _own_cover(kind, parameters) if title == "Own" else _mesh(prop[title.to_lower()][variant], parameters)
		for row in range(-COVER_TILES, COVER_TILES + 1):
			for column in range(-COVER_TILES, COVER_TILES + 1):
				var tile := _add_multimesh(ring, "Tile%d" % ring.get_child_count(), mesh, buffer)
				tile.set_meta("offset", Vector2(column, row))
				tile.custom_aabb = AABB(Vector3.ONE * -(metres / 2 + 2), Vector3.ONE * (metres + 4))
				tile.visibility_range_end = shown.y + metres
				tile.cast_shadow = GeometryInstance3D.SHADOW_CASTING_SETTING_OFF


## A user's mesh with its own colours, in the shader that places ground cover.
func _own_cover(kind: String, parameters: Dictionary) -> Mesh:
	var mesh: Mesh = _merged(own_meshes[kind]).duplicate()
	for surface in mesh.get_surface_count():
		var own := mesh.surface_get_material(surface) as BaseMaterial3D
		var color := own.albedo_color.srgb_to_linear() if own else Color.WHITE
		var look := {"albedo": own.albedo_texture if own else null, "albedo_tint": Vector3(color.r, color.g, color.b)}
		mesh.surface_set_material(surface, _with_maps(materials.own_cover, parameters.merged(look)))
	return mesh


func _move_cover(camera: Vector3) -> void:
	for ring in _rings:
		var metres: float = ring.get_meta("tile_metres")
		var middle := (Vector2(camera.x, camera.z) / metres).round()
		if ring.get_meta("middle", Vector2.INF) != middle:
			ring.set_meta("middle", middle)
			for tile: Node3D in ring.get_children():
				var place: Vector2 = (middle + tile.get_meta("offset")) * metres
				tile.position = Vector3(place.x, height_at(place.x, place.y), place.y)
