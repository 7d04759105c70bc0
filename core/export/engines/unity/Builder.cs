// Builds a level from TexGAN in the open scene: its terrains, their layers and trees, and its water.
// Put this folder anywhere under Assets, and choose Tools > TexGAN > Build LEVEL_TITLE.
// It is written for Unity 2022.3 or later with URP or HDRP, and has not been run in Unity.
#if UNITY_EDITOR
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using UnityEditor;
using UnityEditor.SceneManagement;
using UnityEngine;
using UnityEngine.Rendering;

public class Build_LEVEL_TITLE : ScriptableObject
{
    const string DescriptionFile = "LEVEL_DESCRIPTION";
    const int FloatsPerTree = 6;

    [Serializable] public class Level { public string name; public float width, length; public Tile[] tiles; public string[] splats; public Layer[] layers; public Model[] prototypes, surfaces; }
    [Serializable] public class Tile { public string name, heights, trees; public int resolution; public float[] corner, size; }
    [Serializable] public class Layer { public string name, color, normal, mask; public float metres; }
    [Serializable] public class Model { public string name, own; public Part[] near, far; public float nearShare, farShare; }
    [Serializable] public class Part { public float[] positions, normals, uvs, tint; public int[] triangles; public string color, normal, alpha; public float roughness; public bool twoSided; }

    enum Content { Color, Normal, Data }

    string folder, built;
    readonly HashSet<string> imported = new HashSet<string>();

    [MenuItem("Tools/TexGAN/Build LEVEL_TITLE")]
    public static void Build()
    {
        var builder = CreateInstance<Build_LEVEL_TITLE>();
        try { builder.Run(); }
        finally { DestroyImmediate(builder); }
    }

    void Run()
    {
        folder = Path.GetDirectoryName(AssetDatabase.GetAssetPath(MonoScript.FromScriptableObject(this))).Replace('\\', '/');
        var level = JsonUtility.FromJson<Level>(File.ReadAllText(Beside(DescriptionFile)));
        // Each build gets a new folder, so that none replaces a terrain that has been edited since.
        built = AssetDatabase.GUIDToAssetPath(AssetDatabase.CreateFolder(folder, "LEVEL_TITLE Built"));

        var root = new GameObject(level.name);
        var layers = level.layers.Select(MakeLayer).ToArray();
        var prefabs = level.prototypes.Select(MakePrefab).ToArray();
        var splats = level.splats.Select(ReadExactly).ToArray();
        foreach (var tile in level.tiles)
        {
            // The asset must exist before its alphamaps are set, or their textures are not saved with it.
            var data = Save(new TerrainData(), tile.name + ".asset");
            data.heightmapResolution = tile.resolution;
            data.size = Vector(tile.size, 0);
            data.SetHeights(0, 0, ReadHeights(tile));
            if (layers.Length > 0 && splats.Length > 0) Paint(data, level, tile, layers, splats);
            Plant(data, tile, prefabs);
            EditorUtility.SetDirty(data);

            var terrain = Terrain.CreateTerrainGameObject(data).GetComponent<Terrain>();
            terrain.name = tile.name;
            terrain.transform.SetParent(root.transform, false);
            terrain.transform.localPosition = Vector(tile.corner, 0);
            terrain.allowAutoConnect = true;
            terrain.drawInstanced = true;
            if (Pipeline != null) terrain.materialTemplate = Pipeline.defaultTerrainMaterial;
        }
        foreach (var surface in level.surfaces)
        {
            var renderer = MakeRenderer(surface.name, surface.near, root.transform);
            if (surface.near[0].alpha == "BLEND") renderer.shadowCastingMode = ShadowCastingMode.Off;
            else renderer.gameObject.AddComponent<MeshCollider>();
        }
        foreach (var splat in splats) DestroyImmediate(splat);
        AssetDatabase.SaveAssets();
        Undo.RegisterCreatedObjectUndo(root, "Build " + level.name);
        EditorSceneManager.MarkSceneDirty(root.scene);
        Selection.activeGameObject = root;
    }

    static RenderPipelineAsset Pipeline { get { return GraphicsSettings.currentRenderPipeline; } }

    string Beside(string file) { return folder + "/" + file; }

    static Vector3 Vector(float[] values, int index) { return new Vector3(values[3 * index], values[3 * index + 1], values[3 * index + 2]); }

    T Save<T>(T asset, string file) where T : UnityEngine.Object
    {
        AssetDatabase.CreateAsset(asset, AssetDatabase.GenerateUniqueAssetPath(built + "/" + file));
        return asset;
    }

    // The file's first row is the northern one, and Unity's is the southern.
    float[,] ReadHeights(Tile tile)
    {
        var bytes = File.ReadAllBytes(Beside(tile.heights));
        int side = tile.resolution;
        var heights = new float[side, side];
        for (int row = 0; row < side; row++)
            for (int column = 0; column < side; column++)
                heights[side - 1 - row, column] = BitConverter.ToUInt16(bytes, 2 * (row * side + column)) / 65535f;
        return heights;
    }

    // From the file itself, since an import would compress and resize it.
    Texture2D ReadExactly(string file)
    {
        var texture = new Texture2D(2, 2, TextureFormat.RGBA32, false, true);
        texture.LoadImage(File.ReadAllBytes(Beside(file)));
        texture.wrapMode = TextureWrapMode.Clamp;
        return texture;
    }

    Texture2D Import(string file, Content content, bool repeats = true, bool cutout = false)
    {
        if (string.IsNullOrEmpty(file)) return null;
        if (!imported.Add(file)) return AssetDatabase.LoadAssetAtPath<Texture2D>(Beside(file));
        var importer = (TextureImporter)AssetImporter.GetAtPath(Beside(file));
        importer.textureType = content == Content.Normal ? TextureImporterType.NormalMap : TextureImporterType.Default;
        importer.sRGBTexture = content == Content.Color;
        importer.wrapMode = repeats ? TextureWrapMode.Repeat : TextureWrapMode.Clamp;
        importer.mipMapsPreserveCoverage = cutout;
        importer.SaveAndReimport();
        return AssetDatabase.LoadAssetAtPath<Texture2D>(Beside(file));
    }

    TerrainLayer MakeLayer(Layer layer)
    {
        var made = new TerrainLayer
        {
            diffuseTexture = Import(layer.color, Content.Color),
            normalMapTexture = Import(layer.normal, Content.Normal),
            maskMapTexture = Import(layer.mask, Content.Data),
            tileSize = new Vector2(layer.metres, layer.metres),
        };
        return Save(made, layer.name + ".terrainlayer");
    }

    static void Paint(TerrainData data, Level level, Tile tile, TerrainLayer[] layers, Texture2D[] splats)
    {
        data.terrainLayers = layers;
        data.alphamapResolution = tile.resolution - 1;
        int side = data.alphamapResolution;
        var weights = new float[side, side, layers.Length];
        for (int row = 0; row < side; row++)
            for (int column = 0; column < side; column++)
                for (int map = 0; map < splats.Length; map++)
                {
                    // GetPixelBilinear has the first pixel at 0, and the last at 1 - 1 / width.
                    float u = (tile.corner[0] + tile.size[0] * column / (side - 1)) / level.width * (1 - 1f / splats[map].width);
                    float v = (tile.corner[2] + tile.size[2] * row / (side - 1)) / level.length * (1 - 1f / splats[map].height);
                    var texel = splats[map].GetPixelBilinear(u, v);
                    for (int channel = 0; channel < 4 && 4 * map + channel < layers.Length; channel++)
                        weights[row, column, 4 * map + channel] = texel[channel];
                }
        data.SetAlphamaps(0, 0, weights);
    }

    void Plant(TerrainData data, Tile tile, GameObject[] prefabs)
    {
        var present = prefabs.Where(prefab => prefab != null).ToArray();
        var indices = prefabs.Select(prefab => Array.IndexOf(present, prefab)).ToArray();
        data.treePrototypes = present.Select(prefab => new TreePrototype { prefab = prefab }).ToArray();
        var bytes = File.ReadAllBytes(Beside(tile.trees));
        var values = new float[bytes.Length / sizeof(float)];
        Buffer.BlockCopy(bytes, 0, values, 0, bytes.Length);
        var trees = new List<TreeInstance>();
        for (int at = 0; at < values.Length; at += FloatsPerTree)
        {
            int index = indices[(int)values[at]];
            if (index < 0) continue;
            trees.Add(new TreeInstance
            {
                prototypeIndex = index,
                position = new Vector3(values[at + 1], values[at + 2], values[at + 3]),
                rotation = values[at + 4],
                widthScale = values[at + 5],
                heightScale = values[at + 5],
                color = Color.white,
                lightmapColor = Color.white,
            });
        }
        data.SetTreeInstances(trees.ToArray(), true);
    }

    // A terrain turns and scales a tree only if its prefab has a LODGroup.
    GameObject MakePrefab(Model model)
    {
        var holder = new GameObject(model.name);
        try
        {
            var levels = new List<LOD>();
            if (string.IsNullOrEmpty(model.own))
            {
                levels.Add(new LOD(model.nearShare, new Renderer[] { MakeRenderer(model.name, model.near, holder.transform) }));
                levels.Add(new LOD(model.farShare, new Renderer[] { MakeRenderer(model.name + "_far", model.far, holder.transform) }));
            }
            else
            {
                var own = AssetDatabase.LoadAssetAtPath<GameObject>(Beside(model.own));
                if (own == null)
                {
                    Debug.LogWarning(model.own + " is left out, since Unity needs the glTFast package to read it.");
                    return null;
                }
                levels.Add(new LOD(model.nearShare, Instantiate(own, holder.transform).GetComponentsInChildren<Renderer>()));
            }
            var group = holder.AddComponent<LODGroup>();
            group.SetLODs(levels.ToArray());
            group.RecalculateBounds();
            return PrefabUtility.SaveAsPrefabAsset(holder, built + "/" + model.name + ".prefab");
        }
        finally { DestroyImmediate(holder); }
    }

    MeshRenderer MakeRenderer(string title, Part[] parts, Transform parent)
    {
        var mesh = new Mesh { indexFormat = IndexFormat.UInt32 };
        mesh.vertices = parts.SelectMany(part => Vertices(part).Select(index => Vector(part.positions, index))).ToArray();
        mesh.normals = parts.SelectMany(part => Vertices(part).Select(index => Vector(part.normals, index))).ToArray();
        mesh.uv = parts.SelectMany(part => Vertices(part).Select(index => new Vector2(part.uvs[2 * index], part.uvs[2 * index + 1]))).ToArray();
        mesh.subMeshCount = parts.Length;
        for (int number = 0, first = 0; number < parts.Length; first += parts[number++].positions.Length / 3)
            mesh.SetTriangles(parts[number].triangles, number, true, first);
        mesh.RecalculateTangents();

        var holder = new GameObject(title);
        holder.transform.SetParent(parent, false);
        holder.AddComponent<MeshFilter>().sharedMesh = Save(mesh, title + "_mesh.asset");
        var renderer = holder.AddComponent<MeshRenderer>();
        renderer.sharedMaterials = parts.Select(part => Save(MakeMaterial(part), title + ".mat")).ToArray();
        return renderer;
    }

    static IEnumerable<int> Vertices(Part part) { return Enumerable.Range(0, part.positions.Length / 3); }

    // Each line names a property as URP's Lit, HDRP's Lit and the built-in Standard shader have it.
    Material MakeMaterial(Part part)
    {
        var material = new Material(Pipeline != null ? Pipeline.defaultShader : Shader.Find("Standard")) { enableInstancing = true };
        bool cutout = part.alpha == "MASK", blended = part.alpha == "BLEND";
        material.mainTexture = Import(part.color, Content.Color, !blended, cutout);
        material.color = new Color(part.tint[0], part.tint[1], part.tint[2]);
        Set(material, 1 - part.roughness, "_Smoothness", "_Glossiness");
        if (!string.IsNullOrEmpty(part.normal))
        {
            foreach (var slot in new[] { "_BumpMap", "_NormalMap" })
                if (material.HasProperty(slot)) material.SetTexture(slot, Import(part.normal, Content.Normal));
            material.EnableKeyword("_NORMALMAP");
        }
        if (part.twoSided)
        {
            Set(material, (float)CullMode.Off, "_Cull");
            Set(material, 1, "_DoubleSidedEnable");
            Set(material, 2, "_DoubleSidedNormalMode"); // none: foliage's normals point out of the crown
        }
        if (cutout)
        {
            Set(material, 1, "_AlphaClip", "_AlphaCutoffEnable", "_Mode");
            Set(material, 0.4f, "_Cutoff", "_AlphaCutoff");
            material.EnableKeyword("_ALPHATEST_ON");
            material.renderQueue = (int)RenderQueue.AlphaTest;
        }
        if (blended)
        {
            Set(material, 1, "_Surface", "_SurfaceType");
            Set(material, 2, "_Mode");
            Set(material, (float)BlendMode.SrcAlpha, "_SrcBlend");
            Set(material, (float)BlendMode.OneMinusSrcAlpha, "_DstBlend");
            Set(material, 0, "_ZWrite");
            material.EnableKeyword(Pipeline != null ? "_SURFACE_TYPE_TRANSPARENT" : "_ALPHABLEND_ON");
            material.renderQueue = (int)RenderQueue.Transparent;
        }
        // HDRP derives its keywords and passes from the properties. It is found by name, since a project may lack it.
        var hdrp = Type.GetType("UnityEngine.Rendering.HighDefinition.HDMaterial, Unity.RenderPipelines.HighDefinition.Runtime");
        if (hdrp != null) hdrp.GetMethod("ValidateMaterial", new[] { typeof(Material) }).Invoke(null, new object[] { material });
        return material;
    }

    static void Set(Material material, float value, params string[] names)
    {
        foreach (var name in names)
            if (material.HasProperty(name)) material.SetFloat(name, value);
    }
}
#endif
