(* PoolMarker's expected cost, by induction backwards in time.

   The distribution of the cache is never built. Each lemma says that from this time, and from any
   suitable cache, the policy is legal and its cost to come is at most so much. A phase with c clean
   pages costs its prices, and c evictions of ancient pages. OPT pays c in it and the one before. *)
From Caching Require Export Price Proposition_3_1.

(* Whoever is asked for k + c pages after time s evicts c times. *)
Lemma many_pages_cost {n k page A} s t l : valid n k page A -> s <= t <= n -> live n page t l ->
  (forall i, In i l -> s < i) -> length l + cost k page A s <= k + cost k page A t.
Proof.
  intros ok [later early] [distinct alive] new.
  set (lost u := count (fun i => (i <=? u) && negb (holds (cache k page A u) i)) l).
  assert (evicted : forall u, s <= u -> u <= t -> lost u + cost k page A s <= cost k page A u).
  { induction 1
      as [|u ? IH]; intros ?; [unfold lost; rewrite count_none; auto; intros i ?%new; by_cases|].
    assert (exists x, (forall i, In i (cache k page A u) -> x = i \/ In i (cache k page A (S u))) /\
      count (Nat.eqb x) l + cost k page A u <= cost k page A (S u)) as (x & keeps & pays).
    { destruct (one_step (t := u) ok)
        as [(_ & -> & ->)|(x & rest & perm & -> & leaves)]; [lia|exists 0|exists x].
      - split; [simpl; auto|]. rewrite count_none; auto. intros i ?%alive. by_cases.
      - split; [intros i [|]%(in_front perm); simpl; auto|]. destruct leaves as [? ->|_ _ ->].
        + rewrite count_none; auto. intros i ?%alive. by_cases. subst. lia.
        + pose proof (count_once x distinct). lia. }
    enough (lost (S u) <= lost u + count (Nat.eqb x) l) by lia. apply sum_le_add. intros i _.
    destruct (holds_spec (cache k page A (S u)) i) as [|gone]; [by_cases|].
    assert (S u <> i) by (intros <-; apply gone; now left).
    destruct (holds_spec (cache k page A u) i) as [[|]%keeps|]; by_cases; tauto. }
  specialize (evicted t later (le_n t)). pose proof (count_split (holds (cache k page A t)) l).
  pose proof (few_held (cache k page A t) l distinct). destruct (cache_size t ok early) as [? _].
  enough (count (fun i => negb (holds (cache k page A t) i)) l <= lost t) by lia.
  apply sum_le. intros i ?%alive. by_cases.
Qed.

(* How the cached pages outside a list l change, when both take request t. *)
Lemma outside_hit page t l C :
  outside (t :: without page t l) (t :: without page t C) <= outside l C.
Proof.
  unfold outside. rewrite count_cons. unfold without at 3. rewrite count_filter.
  destruct (holds_spec (t :: without page t l) t) as [_|[]]; [|now left]. apply sum_le. intros i _.
  destruct (Nat.eqb_spec (page i) (page t)); [simpl; lia|].
  destruct (holds_spec (t :: without page t l) i) as [|gone], (holds_spec l i); simpl; try lia.
  destruct gone. right. now apply in_without.
Qed.
Lemma outside_miss page t l C v : has page t C = false -> NoDup C -> In v C ->
  outside (t :: without page t l) (t :: remove Nat.eq_dec v C) + one_if (negb (holds l v)) <=
    outside l C.
Proof.
  intros absent distinct member. pose proof (outside_hit page t l (remove Nat.eq_dec v C)) as step.
  pose proof (remove_perm distinct member) as perm.
  rewrite (without_none (c := remove _ _ _)) in step.
  - unfold outside in *. rewrite (count_perm perm), (count_cons _ v). lia.
  - destruct (has_spec page t C) as [|no], (has_spec page t (remove Nat.eq_dec v C)); try easy.
    destruct no. rewrite perm. now right.
Qed.

Section Run.
  Context {n k : nat} {page : nat -> nat} {h : nat -> R} {rules : choices}.
  Hypotheses (k_pos : 1 <= k) (rules_ok : proper h rules).
  Notation y := (y n page).
  Notation live := (live n page).
  Notation notes_at := (notes_at k page rules).
  Notation ancient := (ancient k page rules).
  Notation policy := (pool_marker k page rules).
  Notation evicting t v C := (S t :: remove Nat.eq_dec v C).

  Definition full t C := live t C /\ length C = k.
  Lemma full_must_evict {t C} : full t C -> must_evict k page (S t) C = negb (has page (S t) C).
  Proof. intros [_ size]. unfold must_evict. now rewrite size, Nat.eqb_refl, andb_true_r. Qed.
  Lemma full_hit {t C} : full t C -> t < n -> has page (S t) C = true ->
    full (S t) (S t :: without page (S t) C).
  Proof.
    intros [alive size] early hit. split; [now apply live_step|].
    rewrite (length_without alive early), hit in size. simpl. lia.
  Qed.
  Lemma full_miss {t C v} : full t C -> t < n -> has page (S t) C = false -> In v C ->
    full (S t) (evicting t v C).
  Proof.
    intros is_full early miss member. pose proof (live_serve k v (proj1 is_full) early) as alive.
    unfold serve in alive. rewrite (full_must_evict is_full), miss in alive. split; auto.
    destruct is_full as [[distinct _] <-].
    now rewrite (Permutation_length (remove_perm distinct member)).
  Qed.

  (* From cache C at time t, the policy is legal and costs at most b. *)
  Definition to_come t C (b : R) := forall past,
    legal k page policy (n - t) t past C /\ (expected k page policy (n - t) t past C <= b)%R.
  (* The rules for such bounds. `after v` bounds the cost to come once v is drawn. *)
  Lemma to_come_le {t C a} b : to_come t C a -> (a <= b)%R -> to_come t C b.
  Proof. intros bound ? past. destruct (bound past). split; [auto|lra]. Qed.
  Lemma at_end C b : (0 <= b)%R -> to_come n C b.
  Proof. intros ? past. now rewrite Nat.sub_diag. Qed.
  Lemma by_draw after t C b : t < n -> (forall past, let draw := victim k page rules past (S t) C in
    surely draw (fun v => (must_evict k page (S t) C = true -> In v C) /\
      to_come (S t) (serve k page (S t) C v) (after v)) /\
    ((if must_evict k page (S t) C then 1 else 0) + mean draw after <= b)%R) -> to_come t C b.
  Proof.
    intros ? step past. destruct (step past) as [fair bound].
    replace (n - t) with (S (n - S t)) by lia.
    cbn [legal expected]. unfold pool_marker at 1 3. split.
    - apply surely_relabel, (surely_weaken _ fair). intros v [? later]. split; [auto|apply later].
    - rewrite mean_relabel. eapply Rle_trans, bound. apply Rplus_le_compat_l, (mean_le _ _ fair).
      intros v [_ later]. apply later.
  Qed.
  (* The three things that can happen at a request. *)
  Lemma by_hit t C b : t < n -> must_evict k page (S t) C = false ->
    to_come (S t) (S t :: without page (S t) C) b -> to_come t C b.
  Proof.
    intros early free later. apply (by_draw (fun _ => b)); auto. intros past. unfold victim, serve.
    rewrite free. cbn [negb]. split; [now apply surely_sure|rewrite mean_sure; lra].
  Qed.
  Lemma by_ancient t C b :
    t < n -> must_evict k page (S t) C = true -> 0 < length (ancient (S t) C) ->
    (forall v, In v (ancient (S t) C) -> to_come (S t) (evicting t v C) (b - 1)) -> to_come t C b.
  Proof.
    intros early miss some later. apply (by_draw (fun _ => b - 1)%R); auto. intros past.
    assert (picked : In (pick rules past (ancient (S t) C)) (ancient (S t) C))
      by (apply rules_ok; intros none; now rewrite none in some).
    unfold victim, serve. rewrite miss. cbn [negb]. by_cases. split; [|rewrite mean_sure; lra].
    apply surely_sure. split; auto. now apply filter_In in picked.
  Qed.
  Lemma by_toss gain t C b : let heads := cached_pool k page rules (S t) C in
    t < n -> must_evict k page (S t) C = true -> length (ancient (S t) C) = 0 ->
    0 < length heads /\ (1 <= mean (coin (uniform heads) (uniform C)) gain)%R ->
    (forall v, In v C -> to_come (S t) (evicting t v C) (b - gain v)) -> to_come t C b.
  Proof.
    intros heads early miss none [some pays] later.
    apply (by_draw (fun v => b + -1 * gain v)%R); auto.
    intros past. unfold victim, serve. rewrite miss, none. cbn [negb Nat.ltb Nat.leb]. fold heads.
    assert (fair : surely (coin (uniform heads) (uniform C)) (fun v => In v C)).
    { apply must_evict_spec in miss. apply surely_coin; apply surely_uniform; auto; [|lia].
      intros v [_ held]%filter_In. now destruct (holds_spec C v). }
    split; [|rewrite mean_add, mean_mul, (mean_const _ fair); lra].
    apply (surely_weaken _ fair). intros v member. split; auto.
    apply (to_come_le _ (later v member)). lra.
  Qed.

  Section OnePhase.
    Context {s e old X} (phase : is_phase n k page s e old X) (bound later : R).
    Let range : s < e <= n. Proof. apply phase. Qed.
    Notation known t := (known (X t)).
    Hypothesis same_notes : forall t, s < t -> notes_at t = X t.
    Hypothesis prices : priced n k page s e X bound.
    Hypothesis afterwards : forall C, full e C -> to_come e C (later + outside (known e) C).

    (* With no ancient page cached, the cost to come is at most `top` for each clean page to come,
       the prices of the holes, and the credits in the cache. `saved l` is what l's prices fall
       short of `top`, so the holes have saved `saved (known t) - saved C`. *)
    Lemma no_ancient t C :
      s <= t <= e -> full t C -> incl C (known t) -> to_come t C (later + bound).
    Proof.
      destruct prices as (price & credit & top & price_range & credit_range & within & toss).
      set (saved := rsum (fun i => top - price (y i))%R).
      assert (saves : forall i, (0 <= top - price (y i))%R)
        by (intros i; specialize (price_range (y i)); lra).
      enough (potential : forall todo t C, t + todo = e -> s <= t -> full t C -> incl C (known t) ->
        to_come t C (later + clean k X e * top + saved C + rsum credit C - saved (known t))).
      { intros ? is_full ?.
        apply (to_come_le _ (potential (e - t) t C ltac:(lia) ltac:(lia) is_full ltac:(auto))).
        destruct is_full as [[distinct _] _]. specialize (within C distinct).
        assert (saved C <= saved (known t))%R by now apply rsum_incl. lra. }
      clear t C. induction todo as [|todo IH]; intros t C ends started is_full cached.
      { replace t with e in * by lia. apply (to_come_le _ (afterwards C is_full)).
        assert (rsum (fun i => price (y i)) C <= rsum (fun i => price (y i)) (known e))%R
          by (apply rsum_incl; [apply is_full|auto|intros; apply price_range]).
        pose proof (rsum_nonneg credit C (fun p _ => proj1 (credit_range p))). unfold saved.
        rewrite (proj2 (outside_none _ _) cached), !rsum_sub, !rsum_const, (proj2 is_full).
        rewrite (proj2 (known_size phase e ltac:(lia))), plus_INR. simpl. lra. }
      assert (early : t < n) by lia. pose proof (known_S phase t ltac:(lia)) as next.
      assert (ended : forall l, live t l -> saved l =
        (saved (without page (S t) l) + if has page (S t) l then top - price (S t) else 0)%R).
      { intros l alive. destruct has eqn:hit; [|rewrite without_none; auto; lra].
        destruct (hit_perm alive early hit) as (x & <- & perm). unfold saved.
        rewrite (rsum_perm perm). simpl. lra. }
      assert (saved (known t) + price (S t) <= saved (known (S t)) + price (y (S t)))%R.
      { rewrite next, (ended _ (known_live phase t ltac:(lia))). specialize (price_range (S t)).
        unfold saved. rewrite rsum_cons. destruct has; lra. }
      assert (no_credit : credit (S t) = 0%R) by (apply credit_range; lia).
      pose proof (full_must_evict is_full) as must.
      pose proof (outside_hit page (S t) (known t) C) as still.
      rewrite (proj2 (outside_none _ _) cached), <- next, Nat.le_0_r, outside_none in still.
      specialize (ended C (proj1 is_full)). destruct (has page (S t) C) eqn:hit.
      - apply by_hit; auto. eapply to_come_le; [apply IH; auto using full_hit; lia|].
        assert (rsum credit (without page (S t) C) <= rsum credit C)%R
          by (apply rsum_incl; [apply NoDup_filter, is_full|apply incl_filter|apply credit_range]).
        unfold saved in *. rewrite !rsum_cons. lra.
      - pose proof (live_step (proj1 is_full) early) as alive.
        rewrite without_none in still, alive by auto.
        apply (by_toss (fun v => price (S t) - price (y v) + credit v)%R); auto.
        + unfold Randomized.ancient. rewrite length_filter, same_notes by lia.
          apply outside_none. now apply incl_cons_inv in still.
        + unfold cached_pool. rewrite same_notes by lia. apply toss; auto; [lia|apply is_full].
        + intros v member. eapply to_come_le; [apply IH; auto using full_miss; try lia|].
          { intros i [|[]%in_remove]; apply still; simpl; auto. }
          unfold saved in *.
          rewrite !(rsum_perm (remove_perm (proj1 (proj1 is_full)) member)), !rsum_cons. lra.
    Qed.

    (* A page that is still cached at a miss is ancient after it just if it was before. *)
    Lemma ancient_at_miss t C : s <= t < e -> full t C -> has page (S t) C = false ->
      ancient (S t) C = filter (fun i => negb (holds (known t) i)) C.
    Proof.
      intros during is_full miss. apply filter_ext_in. intros v member.
      rewrite same_notes, (known_S phase) by lia. pose proof (proj2 (proj1 is_full) v member).
      rewrite <- (without_none miss) in member. apply in_without in member as [_ ?].
      destruct (holds_spec (S t :: without page (S t) (known t)) v) as [[|[]%in_without]|gone],
        (holds_spec (known t) v); try tauto; [lia|]. destruct gone. right. now apply in_without.
    Qed.
    (* Until then, each miss evicts an ancient page. *)
    Lemma phase_cost todo : forall t C, t + todo = e -> s <= t -> full t C ->
      to_come t C (later + bound + outside (known t) C).
    Proof.
      induction todo as [|todo IH]; intros t C ends started is_full.
      { replace t with e in * by lia. apply (to_come_le _ (afterwards C is_full)).
        destruct prices as (price & ? & top & price_range & _ & within & _).
        specialize (price_range 0).
        specialize (within [] (NoDup_nil _)). pose proof (pos_INR (clean k X e)). simpl in within.
        nra. }
      assert (early : t < n) by lia. pose proof (full_must_evict is_full) as must.
      destruct (Nat.eq_dec (outside (known t) C) 0) as [none|some].
      { rewrite none, Rplus_0_r. apply no_ancient, outside_none; auto. lia. }
      destruct (has page (S t) C) eqn:hit.
      - apply by_hit; auto. eapply to_come_le; [apply IH; auto using full_hit; lia|].
        rewrite (known_S phase) by lia. apply Rplus_le_compat_l, le_INR, outside_hit.
      - apply by_ancient; auto; rewrite ancient_at_miss
          by (auto; lia); [rewrite length_filter; unfold outside in some; lia|].
        intros v [member is_ancient]%filter_In.
        eapply to_come_le; [apply IH; auto using full_miss; lia|].
        pose proof (outside_miss page (S t) (known t) C v hit (proj1 (proj1 is_full)) member)
          as fewer%le_INR.
        rewrite is_ancient, plus_INR, <- (known_S phase) in fewer by lia. simpl (INR 1) in fewer.
        lra.
    Qed.
  End OnePhase.

  (* A phase ends at time t. *)
  Definition ends t := must_evict k page (S t) (marked (notes_at t)).
  Lemma notes_S t : notes_at (S t) = note page (S t)
    (if ends t then Notes [] (sort rules (S t) (marked (notes_at t))) 0 else notes_at t).
  Proof. reflexivity. Qed.
  Lemma marks_ok t : t <= n -> live t (marked (notes_at t)) /\ length (marked (notes_at t)) <= k.
  Proof.
    assert (empty : forall t, live t []) by now repeat constructor.
    induction t; intros early; [split; [apply empty|simpl; lia]|].
    destruct IHt as [alive size]; [lia|].
    rewrite notes_S. cbn [note marked].
    destruct (ends t) eqn:over; (split; [apply live_step; auto|]); [simpl; lia|].
    pose proof (length_without alive early). revert over. unfold ends, must_evict. cbn [length].
    destruct has; by_cases.
  Qed.
  Lemma next_end s : s < n ->
    exists e, s < e <= n /\ (e = n \/ ends e = true) /\ forall t, s < t < e -> ends t = false.
  Proof.
    intros. destruct (least_spec n ends (seq (S s) n)) as (? & lowest & found).
    exists (least n ends (seq (S s) n)). rewrite in_seq in found. split; [lia|split; [tauto|]].
    intros t ?. specialize (lowest t). rewrite in_seq in lowest. destruct (ends t); lia.
  Qed.
  (* Where one phase ends, the next begins. *)
  Lemma next_phase s :
    s < n -> ends s = true -> let old := sort rules (S s) (marked (notes_at s)) in
    exists e X, is_phase n k page s e old X /\ 1 <= clean k X e /\ (e = n \/ ends e = true) /\
      forall t, s < t -> notes_at t = X t.
  Proof.
    intros early over old. destruct (next_end s early) as (e & ? & ? & during).
    set (X t := if t <=? s then Notes [] old 0 else notes_at t). exists e, X.
    assert (start : X s = Notes [] old 0) by (unfold X; now rewrite Nat.leb_refl).
    assert (same : forall t, s < t -> notes_at t = X t) by (intros; unfold X; now by_cases).
    assert (perm : Permutation old (marked (notes_at s))) by apply rules_ok.
    destruct (proj1 (must_evict_spec _ _) over) as [new size], (marks_ok s) as [alive _]; [lia|].
    assert (phase : is_phase n k page s e old X).
    { split; auto; [split; [|now rewrite perm]| |rewrite <- same by lia; apply marks_ok; lia].
      - apply (live_part _ alive); [rewrite perm; apply alive|]. intros i. now rewrite perm.
      - intros t ?. rewrite <- same, notes_S by lia.
        destruct (Nat.eq_dec t s)
          as [->|]; [now rewrite over, start|now rewrite during, same by lia]. }
    split; [auto|split; [|auto]]. apply (some_clean phase).
    destruct (has_spec page (S s) old); auto. destruct new. now rewrite <- perm.
  Qed.

  (* Errors are counted by a penalty for each early or late prediction. A phase with c clean pages,
     whose old pages have the penalty 4cz, accounts for c (21 + 8 ln (1 + z)). Any straight line
     above that curve bounds the whole run, so Jensen's inequality is not needed. *)
  Variables (early late : nat -> bool) (a b : R).
  Definition penalty i := 3 * one_if (early i) + one_if (late i).
  Hypothesis close : forall p q, (h q <= h p)%R -> early p = false -> late q = false ->
    (y q <= y p + k / 2)%R.
  Hypothesis slope : (0 <= a /\ 0 <= b)%R.
  Hypothesis line : forall z, (0 <= z <= k -> 21 + 8 * ln (1 + z) <= a + 4 * b * z)%R.

  (* The line covers a phase's prices, with 1 left over for each clean page. *)
  Lemma phase_price {s e old X} : is_phase n k page s e old X -> 1 <= clean k X e ->
    StronglySorted (fun p q => h q <= h p)%R old ->
    priced n k page s e X ((a - 1) * clean k X e + b * sum penalty old).
  Proof.
    intros phase c_pos sorted. set (c := clean k X e) in *. set (B := sum penalty old).
    assert (split : B = 3 * count early old + count late old)
      by (unfold B, penalty; now rewrite sum_add, sum_mul).
    destruct (window phase _ early late (3 * c + B) sorted) as [w small_pool]; [|fold c; lia|].
    { intros p q order ? ?. specialize (close p q order ltac:(auto) ltac:(auto)).
      assert (2 * y q <= 2 * y p + k) by (apply INR_le; rewrite plus_INR, !mult_INR; simpl; lra).
      pose proof (Nat.div_mod_eq k 2). pose proof (Nat.mod_upper_bound k 2). lia. }
    assert (1 <= c)%R by by_counting. assert (0 <= B <= 4 * k)%R.
    { pose proof (count_length early old). pose proof (count_length late old).
      destruct phase as [_ [_ ?] _ _ _]. split; by_counting. }
    pose proof (quotient B (4 * c) ltac:(lra)) as cleared. set (z := (B / (4 * c))%R) in *.
    destruct (enough_doublings c (3 * c + B) (1 + z)) as (r & doublings & cheap); try lia.
    { rewrite plus_INR, mult_INR. simpl (INR 3). lra. }
    apply (priced_by_window phase _ r w doublings _ small_pool). fold c. rewrite <- cleared.
    assert (0 <= z)%R by nra. specialize (line z ltac:(nra)). nra.
  Qed.

  Notation best t := (cost k page (blind_oracle (fun i => y i)) t).
  (* What is left to pay for the phases from time s on, when the one before started at s'. *)
  Definition budget s' s :=
    (a * (2 * best n - best s' - best s) + b * sum penalty (seq (S s') (n - s')))%R.
  Lemma budget_nonneg s' s : s' <= s <= n -> (0 <= budget s' s)%R.
  Proof.
    intros. pose proof (@cost_between k page (blind_oracle (fun i => y i))) as grows.
    destruct (grows s' n) as [?%le_INR _], (grows s n) as [?%le_INR _]; try lia.
    unfold budget. pose proof (pos_INR (sum penalty (seq (S s') (n - s')))). nra.
  Qed.
  (* The budget pays for a phase, from OPT's evictions and the old pages' errors. *)
  Lemma budget_pays {s' s e old X} : is_phase n k page s e old X -> s' <= s ->
    (forall i, In i old -> s' < i) ->
    (a * clean k X e + b * sum penalty old + budget s e <= budget s' s)%R.
  Proof.
    intros phase ? recent. pose proof (in_range phase).
    assert (opt_pays : clean k X e + best s' <= best e).
    { destruct (known_size phase e) as [_ ?]; [lia|].
      enough (length (known (X e)) + best s' <= k + best e) by lia.
      apply (many_pages_cost _ _ _ (belady_valid n k page k_pos));
        [lia|apply (known_live phase); lia|].
      intros i [?%(marked_new phase)|member]%in_app_iff; try lia.
      rewrite (unmarked_old phase) in member by lia. now apply filter_In, proj1, recent in member. }
    assert (errors_pay :
      sum penalty old + sum penalty (seq (S s) (n - s)) <= sum penalty (seq (S s') (n - s'))).
    { replace (n - s') with (s - s' + (n - s)) by lia. rewrite seq_app, sum_app.
      replace (S s' + (s - s')) with (S s) by lia.
      apply Nat.add_le_mono_r, sum_incl; [apply phase|].
      intros i member _. pose proof (recent i member). apply phase in member. rewrite in_seq. lia. }
    apply le_INR in opt_pays, errors_pay. rewrite plus_INR in opt_pays, errors_pay. unfold budget.
    apply (Rmult_le_compat_l a) in opt_pays; [|lra]. apply (Rmult_le_compat_l b) in errors_pay; lra.
  Qed.
  (* A completed phase leaves c pages unmarked, and they become ancient. *)
  Lemma newly_ancient {s e old X} C : is_phase n k page s e old X -> length (marked (X e)) = k ->
    NoDup C -> outside (marked (X e)) C <= clean k X e + outside (known (X e)) C.
  Proof.
    intros phase size distinct. pose proof (few_held (unmarked (X e)) C distinct).
    unfold clean, known. rewrite app_length.
    enough (outside (marked (X e)) C <=
      count (holds (unmarked (X e))) C + outside (marked (X e) ++ unmarked (X e)) C) by lia.
    apply sum_le_add. intros i _. unfold holds. rewrite existsb_app.
    do 2 destruct existsb; simpl; lia.
  Qed.
  (* From the end of a phase. Cached pages that are not marked will be ancient. *)
  Lemma phases fuel : forall s' s C, n - s < fuel -> s' <= s <= n -> s = n \/ ends s = true ->
    (forall i, In i (marked (notes_at s)) -> s' < i) -> full s C ->
    to_come s C (budget s' s + outside (marked (notes_at s)) C).
  Proof.
    assert (done : forall s' C (x : nat), s' <= n -> to_come n C (budget s' n + x))
      by (intros; apply at_end, Rplus_le_le_0_compat; [apply budget_nonneg; lia|apply pos_INR]).
    induction fuel as [|fuel IH]; intros s' s C ? ? over recent is_full; [lia|].
    destruct (Nat.eq_dec s n) as [->|]; [now apply done|]. destruct over as [|over]; [lia|].
    destruct (next_phase s ltac:(lia) over) as (e & X & phase & c_pos & over' & same).
    pose proof (phase_price phase c_pos ltac:(apply rules_ok)) as prices.
    pose proof (proj1 rules_ok (S s) (marked (notes_at s))) as perm. set (old := sort _ _ _) in *.
    pose proof (in_range phase). eapply to_come_le.
    - apply (phase_cost phase _ (budget s e + clean k X e) same prices) with (todo := e - s);
        auto; [|lia].
      intros C' full'. rewrite Rplus_assoc, <- plus_INR.
      destruct (Nat.eq_dec e n) as [->|]; [apply done; lia|].
      eapply to_come_le; [apply (IH s e); auto; try lia|]; rewrite same by lia.
      + intros i. apply (marked_new phase); lia.
      + destruct over' as [|[_ size]%must_evict_spec]; [lia|]. rewrite same in size by lia.
        apply Rplus_le_compat_l, le_INR, (newly_ancient _ phase size), full'.
    - setoid_rewrite <- perm in recent. pose proof (budget_pays (s' := s') phase ltac:(lia) recent).
      enough (outside (known (X s)) C = outside (marked (notes_at s)) C) as -> by lra.
      rewrite (opens phase). apply sum_ext. intros i _.
      cbn [known marked unmarked app].
      destruct (holds_spec old i) as [held|held], (holds_spec (marked (notes_at s)) i); auto;
        now rewrite perm in held.
  Qed.
  (* In the first phase the cache is the marked pages, and nothing is evicted. *)
  Lemma whole_run : legal k page policy n 0 [] [] /\
    (expected k page policy n 0 [] [] <= 2 * a * OPT n k page + b * sum penalty (seq 1 n))%R.
  Proof.
    enough (first : forall todo t, t + todo = n -> to_come t (marked (notes_at t)) (budget 0 0)).
    { destruct (first n 0 eq_refl []) as [? bound]. unfold budget in bound.
      rewrite Nat.sub_0_r in *.
      split; auto. rewrite cost_0 in bound. unfold OPT. simpl in bound. lra. }
    induction todo
      as [|todo IH]; intros t ?; [replace t with n by lia; apply at_end, budget_nonneg; lia|].
    destruct (marks_ok t) as [alive _]; [lia|]. destruct (ends t) eqn:over.
    - eapply to_come_le; [apply (phases (S n) 0); auto; try lia|].
      + intros i ?%alive. lia.
      + split; auto. now apply must_evict_spec in over.
      + rewrite (proj2 (outside_none _ _) (incl_refl _)). unfold budget. rewrite cost_0.
        pose proof (pos_INR (best t)). simpl (INR 0). nra.
    - apply by_hit; auto; [lia|]. specialize (IH (S t) ltac:(lia)). now rewrite notes_S, over in IH.
  Qed.
End Run.
