// The command line and the NuGet packages.
using System.Runtime.Intrinsics;

Task("cli")
    .Description("Leaves the command line at artifacts/cli/mgadmm, compiled ahead of time for this machine.")
    .IsDependentOn("native")
    .Does(() =>
    {
        // Under the JIT, a small problem spends thousands of times longer being compiled than solved. ReadyToRun does not
        // cure that, since it leaves the vector kernels to the JIT, so it is only for machines that cannot link.
        if (OperatingSystem.IsWindows() ? HasVisualStudio() : IsOnPath("clang") || IsOnPath("gcc"))
        {
            try
            {
                PublishCli(Artifacts("cli"), ["--use-current-runtime", .. AheadOfTime(HostInstructionSet())]).Run();
                return;
            }
            catch (CakeException failure)
            {
                Warning("{0}", failure.Message);
            }
        }

        Warning("NativeAOT needs a working C toolchain. Publishing as ReadyToRun instead, so each run's first solve includes compiling.");
        PublishCli(Artifacts("cli"), "--use-current-runtime", "--no-self-contained", "-p:PublishReadyToRun=true").Run();
    });

Task("pack")
    .Description("Leaves the library, the file formats, the MPI package and the mgadmm tool in artifacts/packages, for every platform.")
    .IsDependentOn("native-linux")
    .IsDependentOn("native-windows")
    .Does(() => Pack(Artifacts("packages"), new()
    {
        ["linux-x64"] = ["x86-64-v2", "x86-64-v3", "x86-64-v4"],
        ["linux-arm64"] = ["armv8-a"],
        ["linux-musl-x64"] = [],
        ["win-x64"] = [],
    }));

bool HasVisualStudio() => Folders.Exists(Path.Combine(EnvironmentVariable("ProgramFiles(x86)", ""), "Microsoft Visual Studio"));

string HostInstructionSet() => Vector512.IsHardwareAccelerated ? "x86-64-v4" : Vector256.IsHardwareAccelerated ? "x86-64-v3" : "";

// check-aot is what fails on the compiler's warnings.
string[] AheadOfTime(string instructionSet) =>
    ["-p:PublishAot=true", "-p:OptimizationPreference=Speed", "-p:IlcTreatWarningsAsErrors=false", $"-p:IlcInstructionSet={instructionSet}"];

// Publishing and packing restore and compile with settings of their own, so each keeps out of the ordinary build's folders.
Tool PublishCli(string folder, params string[] settings) => new("dotnet",
[
    "publish", "src/Cli", "-c", "Release", "-v", "quiet", "-o", Fresh(folder),
    "--artifacts-path", Artifacts("publishing"), "-p:RunAnalyzers=false", "-p:DebugType=embedded",
    "-p:PublishDocumentationFile=false", "-p:PublishReferencesDocumentationFiles=false", .. settings,
]);

/// <param name="toolPlatforms">The platforms that get a tool package of their own, each with the instruction sets of its NativeAOT builds.</param>
void Pack(string folder, Dictionary<string, string[]> toolPlatforms)
{
    string nativeTools = Fresh(Artifacts("packing", "native-tools"));
    foreach ((string rid, string[] instructionSets) in toolPlatforms.Where(platform => platform.Value.Length > 0))
        CompileNativeTools(rid, instructionSets, Fresh(Path.Combine(nativeTools, rid)));

    // A tool package takes all that is in its publish folder, leftovers too.
    Fresh(Artifacts("packing", "publish"));
    DotNet(
        "pack", Solution, "-c", "Release", "-v", "quiet", "-o", Fresh(folder), "--artifacts-path", Artifacts("packing"),
        "-p:BundlesWereMade=true", $"-p:ToolPlatforms={string.Join(' ', toolPlatforms.Keys)}", $"-p:NativeTools={nativeTools}");
}

/// <summary>Leaves a build of the command line for each instruction set, and the script that chooses among them.</summary>
void CompileNativeTools(string rid, string[] instructionSets, string folder)
{
    string published = Artifacts("packing", "published");
    foreach (string instructionSet in instructionSets)
    {
        Information("Compiling mgadmm for {0}", instructionSet);
        Tool publish = PublishCli(published, ["-r", rid, .. AheadOfTime(instructionSet)]);
        (rid == "linux-arm64" ? WithArm64Linker(publish) : publish).Run();

        // The command line calls itself by its file's name, less the extension.
        Files.Move($"{published}/mgadmm", $"{folder}/mgadmm.{instructionSet}");
    }

    Version glibc = Folders.GetFiles(folder).Max(build => GlibcNeededBy(rid, build));
    Files.WriteAllText($"{folder}/mgadmm.sh", Files.ReadAllText("build/mgadmm.sh").Replace("@GLIBC_MINOR@", $"{glibc.Minor}"));
}

Tool WithArm64Linker(Tool publish)
{
    string root = Unpack("arm64-gcc"), prefix = $"{root}/usr/bin/aarch64-linux-gnu";
    return publish with
    {
        Arguments = [.. publish.Arguments, $"-p:CppCompilerAndLinker={prefix}-gcc-12", $"-p:ObjCopyName={prefix}-objcopy", $"-p:SysRoot={root}"],
        Variables = LibrariesIn(root),
    };
}
